using Uar.Core.Authorization;
using Uar.Core.Instances;
using Uar.Core.Settings;
using Uar.Core.Sponsorship;

namespace Uar.Core.Tasks;

/// <summary>Loads an approval for a caller who can answer it now, or says why they cannot.</summary>
[Scoped]
public sealed class TaskAccess(Gate gate, RunStore runs, Approvers approvers, SiteSettings site, TimeProvider clock)
{
    public async Task<(Run Run, HumanTask Task, Principal Decider)> OpenAsync(string taskId, CancellationToken ct)
    {
        var decider = await gate.RequireSignInAsync(ct);
        var (run, task) = await runs.OfTaskAsync(taskId, ct);
        var target = TargetOf(task, decider);
        await gate.RequireAsync(Actions.Decide, target, ct);
        if (task.Kind != TaskKind.Approval)
        {
            throw await gate.DenyAsync(Actions.Decide, target, "Only the requester can confirm their address, by their link.", ct);
        }

        if (AnswerAlreadyGiven(run, task, decider) is { } answer)
        {
            throw new TaskSettledException(answer, run, task, decider.DirectoryId);
        }

        return Objection(run, task, decider) is { } objection
            ? throw await gate.DenyAsync(Actions.Decide, target, objection, ct)
            : (run, task, decider);
    }

    /// <summary>Why the caller could not answer this approval; null when they could. They have not tried, so no refusal is audited.</summary>
    internal async Task<string?> WhyNotAsync(Run run, HumanTask task, Principal viewer, CancellationToken ct) =>
        await gate.AllowsAsync(Actions.Decide, TargetOf(task, viewer), ct)
            ? AnswerAlreadyGiven(run, task, viewer) ?? Objection(run, task, viewer)
            : $"This stage is for {task.ActedForBy(viewer) ?? "other approvers"} to answer.";

    private static Target TargetOf(HumanTask task, Principal person) =>
        new Target(Kinds.Task, task.Id).With(Facts.Approver, task.IsAddressedTo(person));

    private string? Objection(Run run, HumanTask task, Principal person) =>
        approvers.Objection(run, task, person.DirectoryId, person.Username, person.Email) ?? SponsorRules.Objection(run, task, person);

    private string? AnswerAlreadyGiven(Run run, HumanTask task, Principal caller)
    {
        var decisions = run.Decisions.FindAll(decision => decision.TaskId == task.Id);
        var told = task.State == TaskState.Answered
            ? decisions.FindLast(decision => decision.Outcome == task.Outcome)
            : decisions.Find(decision => decision.DeciderId == caller.DirectoryId);
        if (told is not null)
        {
            var who = told.DeciderId == caller.DirectoryId ? "You" : $"{told.DeciderName} ({told.Decider})";
            return $"{who} answered \"{told.Outcome}\" on {site.Format(told.At)}.";
        }

        return task.State switch
        {
            _ when task.IsOpenAt(clock.GetUtcNow()) => null,
            TaskState.Open or TaskState.TimedOut => $"The time to answer ran out on {site.Format(task.DeadlineAt ?? task.ClosedAt!.Value)}.",
            _ => $"No answer is needed any more: the request is {run.Request.Status.Replace('_', ' ')}.",
        };
    }
}
