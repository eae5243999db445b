using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Sponsorship;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Tasks;

/// <summary>An approver's answer. <paramref name="Terms"/> do not count with a rejection.</summary>
public sealed record Answer(string? Outcome, string? Comment = null, RequestTerms? Terms = null, string? RequesterId = null)
{
    /// <inheritdoc cref="Decision.IsStaffNote"/>
    public bool IsStaffNote { get; init; }
}

/// <summary>Answers an approval, from any channel. The first answer to commit wins; the others are told whose it was.</summary>
[Scoped]
public sealed class DecideTask(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    Caller caller,
    TaskAccess access,
    TermsEditor terms,
    TypedId typedId,
    PersonStore persons,
    Engine engine,
    RunExpressions expressions,
    RequestHistory history,
    AuditLog audit,
    IEnumerable<ITaskWatcher> watchers,
    DecisionTimes times,
    TimeProvider clock)
{
    public Task<Decision> RunAsync(string taskId, Answer answer, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, task, seat) = await access.OpenAsync(taskId, ct);
            var decider = seat.Person;
            var outcome = task.Outcomes.Find(each => each == answer.Outcome?.Trim())
                ?? throw RefusalException.Invalid("outcome", $"Choose one of these answers: {string.Join(", ", task.Outcomes)}.");
            var comment = UserText.Optional(answer.Comment, "comment", UserText.LongestComment);
            if (outcome == Outcomes.Approved)
            {
                await typedId.RequireAsync(run, task, decider, answer.RequesterId, ct);
            }

            if (outcome != Outcomes.Rejected)
            {
                await terms.ApplyAsync(run, answer.Terms ?? new RequestTerms(), decider, approving: outcome == Outcomes.Approved, ct);
            }
            else if (comment is null)
            {
                throw RefusalException.Invalid("comment", "Give a reason for rejecting. The requester will read it.");
            }

            // Checked after the approver's changes are applied, as a later end can require another stage.
            if (outcome == Outcomes.Approved && caller.PasskeyId is null
                && run.Resource?.Policy.FindStage(StageOf(run, task, seat)) is { RequirePasskey: true })
            {
                const string Why = "This approval needs your passkey. Open the request, use it there, and approve within ten minutes.";
                throw await gate.DenyAsync(Actions.Decide, new Target(Kinds.Task, task.Id), Why, ct);
            }

            if (seat.Absent is { } absent && absent.Is(run.Request.LinkedDirectoryId))
            {
                throw RefusalException.Invalid(AccountPlanner.LinkField, "You cannot link the account of the person whom you act for.");
            }

            // Someone who answers by a link may never have signed in.
            await persons.FindOrAddAsync(decider, ct);
            var decision = Record(run, task, seat, outcome, comment, answer.IsStaffNote);
            work.AfterCommit(() => times.Record(run.Request.Workflow, task, decision));

            // A task that names its stage counts only approvals that fill that stage. A policy approval counts all, and opens another task
            // if the stage is still short.
            var isDrawnStage = task.Visit is null && run.Resource?.Policy.FindStage(task.Stage) is not null;
            var approvals = run.Decisions.Count(each =>
                each.TaskId == task.Id && each.Outcome == Outcomes.Approved && !(isDrawnStage && each.Stage is null));
            if (outcome != Outcomes.Approved || approvals >= task.Quorum)
            {
                run.Request.HidesRequester &= !(task.ConfirmRequester && outcome == Outcomes.Approved);
                await engine.AnswerAsync(run, task.TokenId, outcome, ct);
            }
            else
            {
                watchers.ToList().ForEach(watcher => watcher.Changed(task));
            }

            return decision;
        },
        ct);

    private string? StageOf(Run run, HumanTask task, Seat seat) => task.Stage is not null && !seat.SpeaksFor(task.Stage, run, task)
        ? null
        : Rounds.StageFilled(run, task, expressions.StagesOf(run), seat.IsAmong);

    private Decision Record(Run run, HumanTask task, Seat seat, string outcome, string? comment, bool isStaffNote)
    {
        var (decider, stage) = (seat.Person, StageOf(run, task, seat));
        var decision = new Decision
        {
            TaskId = task.Id,
            RequestId = run.Request.Id,
            InstanceId = run.Instance.Id,
            ElementId = task.ElementId,
            TokenId = task.TokenId,
            DeciderId = decider.PersonId,
            Decider = decider.Username,
            DeciderName = decider.Name,
            OnBehalfOf = seat.ActsFor(task),
            AbsentId = seat.Absent?.PersonId,
            Visit = task.Visit,
            Stage = stage,
            SpeaksForResource = seat.SpeaksFor(stage: null, run, task),
            Outcome = outcome,
            Comment = comment,
            IsStaffNote = isStaffNote,
            PasskeyId = caller.PasskeyId,
            Channel = caller.Channel,
            At = clock.GetUtcNow(),
        };
        run.Decisions.Add(db.Decisions.Add(decision).Entity);

        // Forces a conflict between concurrent answers, so that two which together reach the quorum do not both leave the task open.
        run.Instance.Touch();

        var actingFor = decision.OnBehalfOf is null ? "" : $", acting for {decision.OnBehalfOf},";
        history.AddAt(
            run.Instance, task.ElementId, HistoryKind.Decision,
            $"{decider.Name}{actingFor} answered \"{outcome}\"{(decision.PasskeyId is null ? null : " with a passkey")}", decider.Username);
        audit.Record(
            "task.decided", run.Request.Target,
            new { taskId = task.Id, task.Name, stage, outcome, comment, passkey = decision.PasskeyId }, onBehalfOf: decision.OnBehalfOf);
        return decision;
    }
}
