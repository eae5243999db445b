using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Checking;
using Uar.Workflows.Checking.Paths;
using Uar.Workflows.Expressions;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;
using Uar.Workflows.Semantics;

namespace Uar.Core.Processes.Versions;

/// <param name="Run">The run as read under the new version.</param>
/// <param name="Objections">Empty when it can move.</param>
public sealed record MovePlan(Run Run, RunState State, IReadOnlyList<string> Objections);

/// <summary>Says whether a run can go on under another version, and in what state. It changes nothing. In doubt it refuses.</summary>
[Scoped]
public sealed class MovePlanner(
    UarDb db, RunStore runs, WorkflowProof proof, ActivityCatalog activities, RunExpressions expressions, Waits waits, TimeProvider clock)
{
    // Caches the checker's findings, as most requests wait at the same few places.
    private readonly Dictionary<string, IReadOnlyList<Finding>> _checked = [];

    public async Task<MovePlan> PlanAsync(Run before, Definition target, CancellationToken ct)
    {
        var after = await runs.UnderAsync(before, target, ct);
        var past = await PastAsync(before.Instance, ct);
        try
        {
            List<string> objections = [.. AboutTheForm(before, after), .. AboutThePlaces(before, after)];
            if (objections.Count > 0)
            {
                return new MovePlan(after, before.State, [.. objections.Distinct()]);
            }

            var state = Carry(before, after);
            objections.AddRange(new Retracing(after, state, past, activities, expressions).Objections());
            objections.AddRange(AboutWhatIsAhead(before, after, past));
            objections.AddRange(AboutThePaths(after, state));

            // The result is unused: this throws now if a new timer's time cannot be worked out.
            waits.NewTimers(after, before.Process);
            return new MovePlan(after, state, [.. objections.Distinct()]);
        }
        catch (Exception error) when (error is StepFailedException or ExpressionException)
        {
            return new MovePlan(after, before.State, [$"The new version cannot be worked out for it: {error.Message}"]);
        }
    }

    private static IEnumerable<string> AboutTheForm(Run before, Run after)
    {
        var answers = before.Request.Answers;
        bool Has(string field) => answers.GetValueOrDefault(field) is not (null or "" or false or IReadOnlyCollection<object> { Count: 0 });
        object? ResourceOf(ResourceForm form) => (form.Field is { } field ? answers.GetValueOrDefault(field.Name) : null) ?? form.NamedKey;
        if (before.Process.Start.Trigger != after.Process.Start.Trigger)
        {
            yield return "The new version is started in another way.";
        }

        if (!Equals(ResourceOf(ResourceForm.Of(before.Process)), ResourceOf(ResourceForm.Of(after.Process))))
        {
            yield return "The new version is for another resource.";
        }

        var goesByRequester = after.Process.Expressions.Except(before.Process.Expressions).Any(Variables.ReadsTheDirectory);
        if (goesByRequester && before.Request is { Requester: null, RequesterId: not null })
        {
            yield return "The new version goes by the requester's groups, department, title or manager, which this request has not kept.";
        }

        foreach (var field in after.Process.Start.Fields)
        {
            var old = before.Process.Start.Fields.FirstOrDefault(each => each.Name == field.Name);
            if (!Has(field.Name) && (field.Required || (field.RequiredUnless is { } other && !Has(other))))
            {
                yield return $"The new form requires “{field.Label}”, which this request has not answered.";
            }
            else if (Has(field.Name) && (old is null || !Accepts(field, old, answers[field.Name])))
            {
                yield return $"The new form has other rules for “{field.Label}”.";
            }
        }
    }

    private static bool Accepts(FormField field, FormField old, object? answer) =>
        (field.Type, field.Domain, field.Role) == (old.Type, old.Domain, old.Role)
        && (field.Max is null || field.Max == old.Max || field.Type is FieldTypes.Text or FieldTypes.LongText)
        && (field.Type != FieldTypes.Choice || field.Options.Any(option => option.Value.Equals(answer)));

    /// <summary>A fingerprint of a step's activity and inputs, which ignores its id and name.</summary>
    private static string Work(TaskNode node) =>
        StoredJson.Write(new SortedDictionary<string, string>(node.Inputs.ToDictionary())) + node.Activity;

    private static IEnumerable<ServiceTask> StepsAhead(ProcessModel process, RunState state)
    {
        var seen = new HashSet<string>();
        var frontier = new Queue<string>(state.Tokens.Select(token => token.At));
        while (frontier.TryDequeue(out var id))
        {
            // Non-interrupting timers are not followed, as reminders may repeat.
            var exits = process.BoundariesOf(id).Where(exit => exit is not BoundaryTimer { Interrupting: false }).Select(exit => exit.Id);
            process.Outgoing(id).Select(flow => flow.Target).Concat(exits).Where(seen.Add).ToList().ForEach(frontier.Enqueue);
        }

        return process.Nodes.OfType<ServiceTask>().Where(step => seen.Contains(step.Id));
    }

    private async Task<Past> PastAsync(Instance instance, CancellationToken ct)
    {
        var lines = await db.History
            .Where(line => line.RequestId == instance.RequestId && line.InstanceId == instance.Id && line.ElementId != null)
            .Select(line => new { line.Kind, line.ElementId }).Distinct().ToListAsync(ct);
        HashSet<string> Of(HistoryKind kind) => [.. lines.Where(line => line.Kind == kind).Select(line => line.ElementId!)];
        return new Past(Of(HistoryKind.StepDone), Of(HistoryKind.StepCancelled), Of(HistoryKind.Timer));
    }

    private IEnumerable<string> AboutThePlaces(Run before, Run after)
    {
        foreach (var token in before.State.Tokens)
        {
            var (old, now) = (before.Process[token.At], after.Process.Find(token.At));
            var title = $"“{activities.TitleOf(old)}”";
            var fault = old switch
            {
                _ when now?.GetType() != old.GetType() => $"It waits at {title}, which the new version does not have.",
                UserTask when !IsSameTask(before, after, old.Id) => $"It waits at {title}, which now asks other people or in another way.",
                ServiceTask when !IsSameTask(before, after, old.Id) => $"The step {title} is under way, and the new version changes it.",
                ParallelGateway when !before.Process.Incoming(old.Id).Select(flow => flow.Id).ToHashSet()
                    .SetEquals(after.Process.Incoming(old.Id).Select(flow => flow.Id)) =>
                        $"It waits at the join {title}, whose branches have changed.",
                _ when before.Tasks.Exists(task => task.TokenId == token.Id && !task.IsOpenAt(clock.GetUtcNow())) =>
                    $"The deadline of {title} has just passed.",
                _ => null,
            };
            if (fault is not null)
            {
                yield return fault;
            }
        }

        foreach (var (id, answer) in before.State.Answers)
        {
            if (answer is Outcomes.Rejected or RunState.TimedOut && !IsSameTask(before, after, id))
            {
                var what = answer == Outcomes.Rejected ? "was rejected" : "ran out of time";
                yield return $"It {what} at “{activities.TitleOf(before.Process[id])}”, and the new version would forget that.";
            }
        }
    }

    private bool IsSameTask(Run before, Run after, string id) => (before.Process.Find(id), after.Process.Find(id)) switch
    {
        (UserTask old, UserTask now) => old.Activity == now.Activity && Terms(before, old).SetEquals(Terms(after, now)),
        (ServiceTask old, ServiceTask now) => Work(old) == Work(now),
        _ => false,
    };

    /// <summary>A task's approvers and settings for this request, for comparison. How approvers are notified is left out.</summary>
    private HashSet<string> Terms(Run run, UserTask task) =>
    [
        .. expressions.InputsOf(run, task).SelectMany(input => (input.Key, input.Value) switch
        {
            ("approvers", var approvers) => Approvers.Resolve(run, approvers),
            ("notify", _) or ("quorum", "1") or (_, "false") => [],
            var (name, value) => [$"{name}={value}"],
        }),
    ];

    /// <summary>The run's state under the new version. An answer is kept only if its step is unchanged.</summary>
    private RunState Carry(Run before, Run after)
    {
        var (state, process) = (before.State, after.Process);
        var status = state.Tokens.Select(token => (process[token.At] as UserTask)?.Status).LastOrDefault(each => each is not null);
        return state with
        {
            Answers = state.Answers.RemoveRange(state.Answers.Keys.Where(id => !IsSameTask(before, after, id))),
            Status = state.StatusIsFinal ? state.Status : status ?? state.Status,

            // A join counts tokens by the flow that they came by, and that flow may lead elsewhere now.
            Tokens = state.Tokens.ConvertAll(token => process.Incoming(token.At).Any(flow => flow.Id == token.Via)
                ? token
                : token with { Via = process.Incoming(token.At).First().Id }),
        };
    }

    private IEnumerable<string> AboutWhatIsAhead(Run before, Run after, Past past)
    {
        var steps = before.Process.Nodes.OfType<ServiceTask>().ToList();
        var (known, expected) = (steps.Select(Work).ToHashSet(), StepsAhead(before.Process, before.State).ToList());
        var done = steps.Where(step => past.Done.Contains(step.Id)).Select(Work).Except(expected.Select(Work)).ToHashSet();
        var asked = before.Decisions.Count > 0 || before.Tasks.Exists(task => task.Kind == TaskKind.Approval);
        foreach (var step in StepsAhead(after.Process, before.State))
        {
            if (done.Contains(Work(step)) || (past.Done.Contains(step.Id) && !expected.Exists(each => each.Id == step.Id)))
            {
                yield return $"It would repeat “{activities.TitleOf(step)}”.";
            }
            else if (asked && activities.DeclarationOf(step)?.Grants == true && !known.Contains(Work(step)))
            {
                yield return $"“{activities.TitleOf(step)}” would give other access than its approvers were asked about.";
            }
        }
    }

    private IEnumerable<string> AboutThePaths(Run run, RunState state)
    {
        var approvedAt = run.Decisions.Where(each => each.Outcome == Outcomes.Approved).Max(each => (DateTimeOffset?)each.At);
        var situation = new Situation(state)
        {
            Verified = run.Request.VerifiedAt is not null,
            Granted = run.Grant is not null,
            TimedOut = run.Tasks.FindLast(task => task is { Kind: TaskKind.Approval, State: TaskState.TimedOut }
                && !(task.ClosedAt <= approvedAt) && run.Process.Find(task.ElementId) is not null)?.ElementId,
        };
        var key = $"{run.Definition.VersionId} {run.Resource?.Key} {situation.Granted} {situation.Verified} {situation.TimedOut} {StoredJson.Write(state)}";
        if (!_checked.TryGetValue(key, out var findings))
        {
            // Publishing has checked who approves. This checks whether the answers so far can still meet the policy.
            ResourceFacts[] served = run.Resource is { Policy.IsEmpty: false } resource
                ? [ResourcePresenter.FactsOf(resource, each => each) with { Approvers = null }]
                : [];
            _checked[key] = findings = Checker.CheckFrom(situation, run.Process, proof.Vocabulary with { Resources = served });
        }

        return findings.Select(finding => $"From where it stands: {finding.Message}");
    }
}
