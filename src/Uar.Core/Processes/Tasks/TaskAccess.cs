using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Instances;

namespace Uar.Core.Processes.Tasks;

/// <summary>Loads an approval for a caller who can answer it now, or says why they cannot.</summary>
[Scoped]
public sealed class TaskAccess(Gate gate, RunStore runs, Seats seats, SiteSettings site, TimeProvider clock)
{
    public async Task<(Run Run, HumanTask Task, Seat Seat)> OpenAsync(string taskId, CancellationToken ct)
    {
        var decider = await gate.RequireSignInAsync(ct);
        var (run, task) = await runs.OfTaskAsync(taskId, ct);
        var seat = await seats.FindAsync(run, task, decider, ct);
        var target = TargetOf(task, seat);
        await gate.RequireAsync(Actions.Decide, target, ct);
        if (task.Kind != TaskKind.Approval)
        {
            throw await gate.DenyAsync(Actions.Decide, target, "Only the requester can confirm their address, by their link.", ct);
        }

        if (AnswerAlreadyGiven(run, task, seat) is { } answer)
        {
            throw new TaskSettledException(answer, run, task, decider);
        }

        return seats.Objection(run, task, seat) is { } objection
            ? throw await gate.DenyAsync(Actions.Decide, target, objection, ct)
            : (run, task, seat);
    }

    /// <summary>
    /// Why the caller could not answer this approval; null when they could. They have not tried, so no refusal is audited.
    /// </summary>
    internal async Task<string?> WhyNotAsync(Run run, HumanTask task, Seat seat, CancellationToken ct) =>
        await gate.AllowsAsync(Actions.Decide, TargetOf(task, seat), ct)
            ? AnswerAlreadyGiven(run, task, seat) ?? seats.Objection(run, task, seat)
            : $"This stage is for {task.ActedForBy(seat.Person) ?? "other approvers"} to answer.";

    private static Target TargetOf(HumanTask task, Seat seat) => new Target(Kinds.Task, task.Id).With(Facts.Approver, seat.IsAskedBy(task));

    private string? AnswerAlreadyGiven(Run run, HumanTask task, Seat seat)
    {
        if (run.Request.ReviewId is { } reviewId)
        {
            return $"This is a review. Its rows are answered one by one, at {site.Url}/reviews/{reviewId}.";
        }

        var decisions = run.Decisions.FindAll(decision => decision.TaskId == task.Id);
        var told = task.State == TaskState.Answered
            ? decisions.FindLast(decision => decision.Outcome == task.Outcome)
            : Seats.AnswerFrom(run, task, seat);
        if (told is not null)
        {
            var who = seat.Person.Is(told.DeciderId) ? "You" : $"{told.DeciderName} ({told.Decider})";
            who += told.AbsentId is null ? "" : $", acting for {told.OnBehalfOf},";
            return $"{who} answered \"{told.Outcome}\" on {site.Format(told.At)}.";
        }

        return task.State switch
        {
            _ when task.IsOpenAt(clock.GetUtcNow()) => null,
            TaskState.Open or TaskState.TimedOut =>
                $"The time to answer ran out on {site.Format(task.DeadlineAt ?? task.ClosedAt!.Value)}.",
            _ => $"No answer is needed any more: the request is {run.Request.Status.Replace('_', ' ')}.",
        };
    }
}
