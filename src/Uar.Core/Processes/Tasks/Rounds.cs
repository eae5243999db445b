using System.Globalization;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;
using Uar.Workflows.Semantics;

namespace Uar.Core.Processes.Tasks;

/// <summary>One round of an approval step: whom a single task asks, and how many must approve.</summary>
/// <param name="Approvers">The approvers, written as in a step's input.</param>
/// <param name="Stage">The stage of the policy that it fills, if any.</param>
public sealed record Round(string Approvers, int Quorum = 1, string? Stage = null);

/// <summary>Says whom an approval asks next, for the runtime and the simulator.</summary>
public static class Rounds
{
    /// <summary>The step's next round, or null when nobody more has to be asked.</summary>
    /// <param name="needed">The stages that the request needs as it now stands.</param>
    public static Round? Next(Step step, IReadOnlyList<PolicyStage> needed) =>
        step.Node.Activity == ActivityNames.PolicyApproval ? OfPolicy(step, needed) : AsDrawn(step);

    /// <summary>
    /// The transition after a task's last answer: a policy approval repeats while it has another round, and any other step completes.
    /// </summary>
    public static Transition After(Interpreter interpreter, Run run, int tokenId, string? outcome, RunExpressions expressions) =>
        outcome == Outcomes.Approved && run.State.Find(tokenId) is { } token
        && run.Process[token.At] is TaskNode { Activity: ActivityNames.PolicyApproval } node
        && OfPolicy(new Step(run, token, node, expressions.InputsOf(run, node)), expressions.StagesOf(run)) is not null
            ? interpreter.Repeat(run.State, tokenId)
            : interpreter.Complete(run.State, tokenId, outcome);

    /// <summary>Sets the task's kind, quorum, stage, name and digest flag from its round.</summary>
    public static void Describe(HumanTask task, Round round, Step step)
    {
        var isPolicy = step.Node.Activity == ActivityNames.PolicyApproval;
        (task.Kind, task.Quorum, task.Stage, task.Visit) =
            (TaskKind.Approval, round.Quorum, round.Stage, isPolicy ? VisitOf(step.Token) : null);
        task.Name = isPolicy && round.Stage is { } stage ? TitleOf(stage) : task.Name;
        task.InDigest = step.Input("notify") == "digest";
    }

    /// <summary>
    /// True if the resource's approvers are asked. They are when the policy has no stage that every request needs, unless approval is
    /// automatic.
    /// </summary>
    public static bool AsksApprovers(Resource resource, bool isAutomatic, IReadOnlyList<PolicyStage> needed) =>
        !isAutomatic && (needed.Count == 0 ? !resource.ApprovesAutomatically : resource.AsksApproversBesideStages);

    /// <summary>The names of the tasks that follow this one in its policy approval, if everyone approves as they are asked.</summary>
    public static IEnumerable<string> Ahead(Run run, HumanTask task, IReadOnlyList<PolicyStage> needed)
    {
        var (given, filled) = (GivenIn(run, task.Visit), StageFilled(run, task, needed, mayFill: _ => false));
        return needed.Where(stage => task.Visit is not null && stage.Name != task.Stage
            && given.CountFor(stage) + (stage.Name == filled ? 1 : 0) < stage.Quorum)
            .Select(stage => TitleOf(stage.Name));
    }

    public static string TitleOf(string stage) =>
        $"{char.ToUpperInvariant(stage[0])}{stage[1..].Replace('-', ' ').Replace('_', ' ')} approval";

    /// <summary>The stage that an approval of this task fills.</summary>
    /// <param name="mayFill">Whether the person who approves is among these audiences.</param>
    public static string? StageFilled(Run run, HumanTask task, IReadOnlyList<PolicyStage> needed, Func<IReadOnlyList<string>, bool> mayFill)
    {
        // An approval by someone whom the step names, such as the sponsor, also fills a stage of theirs, so they are not asked twice.
        var isNamed = NamesItsApprovers(run, task);
        var asked = task.Audiences.ConvertAll(audience => audience.Name);
        return task.Stage ?? needed.FirstOrDefault(stage => isNamed && Approvers.Resolve(run, $"stage:{stage.Name}") is var audiences
            && (mayFill(audiences) || !asked.Except(audiences).Any()))?.Name;
    }

    /// <summary>True when an approval of this task can fill a stage that demands a passkey.</summary>
    public static bool MayNeedPasskey(Run run, HumanTask task) => run.Resource?.Policy.Stages.Any(stage => stage.RequirePasskey
        && (task.Stage == stage.Name || NamesItsApprovers(run, task))) == true;

    private static bool NamesItsApprovers(Run run, HumanTask task) =>
        task is { Stage: null, Visit: not null } && run.Process[task.ElementId] is TaskNode { Approvers: not null };

    private static Approvals GivenIn(Run run, int? visit) =>
        GrantGuard.Counted(run, run.Decisions.Where(each => each.Visit == visit && each.Outcome == Outcomes.Approved));

    private static int VisitOf(Token token) => token.Visit ?? token.Id;

    /// <summary>
    /// True if the step has approved automatically before. It may do so only once, or a loop through it would never wait.
    /// </summary>
    private static bool HasPassed(Step step) => step.Run.Decisions.Exists(each => each.ElementId == step.Node.Id && each.IsAutomatic);

    private static Round? AsDrawn(Step step)
    {
        var (approvers, written) = (step.Input("approvers") ?? "", step.Input("quorum") ?? "1");
        var quorum = int.TryParse(written, CultureInfo.InvariantCulture, out var people) && people > 0
            ? people
            : throw new StepFailedException($"The quorum '{written}' is not a number of people.");
        return step.Run.Resource?.Policy.FindStage(Who.StageIn(approvers)) switch
        {
            null => new Round(approvers, quorum),
            { LongerThan: null } when step.Run.IsAutomatic && !HasPassed(step) => null,
            var stage => new Round(approvers, Math.Max(quorum, stage.Quorum), stage.Name),
        };
    }

    private static Round? OfPolicy(Step step, IReadOnlyList<PolicyStage> needed)
    {
        var run = step.Run;
        var given = GivenIn(run, VisitOf(step.Token));
        var stage = needed.FirstOrDefault(each => given.CountFor(each) < each.Quorum);
        var round = stage is null ? null : new Round($"stage:{stage.Name}", stage.Quorum - given.CountFor(stage), stage.Name);
        if (step.Token.Visit is not null || given.Given.Count > 0)
        {
            // The policy may have changed since the first task, so that none of the answers counts for the resource.
            return round ?? (run.IsAutomatic || run.Resource is null || GrantGuard.SpeakForResource(run, GrantGuard.ApprovalsSoFar(run))
                ? null
                : new Round(Who.Resource));
        }

        return step.Input("approvers") is { } named ? new Round(named)
            : run.Resource is not { } resource || AsksApprovers(resource, run.IsAutomatic, needed) || (round is null && HasPassed(step))
                ? new Round(Who.Resource)
            : round;
    }
}
