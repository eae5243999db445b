using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Renewals;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Portal.Importing.Sponsored;

/// <summary>
/// Resumes requests that wait for a sponsor whom the old system has asked. Its deadlines were the same, so they count from the request.
/// </summary>
[Scoped]
public sealed class SponsorTasks(
    UarDb db,
    ImportRun import,
    ImportedTerms terms,
    ImportedAccounts accounts,
    RenewalOpener opener,
    RunStore runs,
    Engine engine,
    Waits waits,
    RequestHistory history)
{
    private HashSet<string?>? _waiting;

    /// <summary>Starts the request's workflow, or closes the request if it is too late or a duplicate is waiting.</summary>
    /// <param name="lastEvent">The time of the last line of its history.</param>
    public async Task ResumeAsync(Request request, TermSpan term, Definition form, DateTimeOffset lastEvent, CancellationToken ct)
    {
        if (terms.UntilOf(term) <= import.Now)
        {
            Close(
                request, RequestStatus.Expired, terms.UntilOf(term) > lastEvent ? terms.UntilOf(term) : lastEvent,
                "its term ended without an answer");
            return;
        }

        _waiting ??= await db.Requests.Where(each => each.DuplicateKey != null).Select(each => each.DuplicateKey).ToHashSetAsync(ct);
        var renewed = request.RenewsGrantId is null ? null : await db.Grants.FindAsync([request.RenewsGrantId], ct);
        var key = StartRequest.DuplicateKeyOf(request.Workflow, request.ResourceKey, request.RequesterId + request.Sponsor);
        if (renewed is null && _waiting.Contains(key))
        {
            Close(request, RequestStatus.Cancelled, import.Now, "it repeats a request that waits");
            return;
        }

        var (run, task) = await StartAsync(request, renewed is null ? form : await opener.WorkflowForAsync(renewed, ct), lastEvent, ct);
        if (task.DeadlineAt is { } deadline && deadline <= import.Now)
        {
            history.BackdatedTo = deadline;
            await engine.CancelAsync(run, RequestStatus.Expired, ct);
            task.Close(TaskState.TimedOut, outcome: null, deadline);
            request.ClosedAt = run.Instance.EndedAt = deadline;
            import.Report.Note("A pending request was past its deadline, and came in as expired.", request.Username);
        }
        else if (renewed is null)
        {
            _waiting.Add(request.DuplicateKey = key);
            if (term.Start > import.Now)
            {
                import.Report.Note(
                    "A pending request names a later quarter. Approving it gives access for the term of that day.", request.Username);
            }
        }

        history.BackdatedTo = null;
        MarkAsked(run, wasReminded: renewed is not null && terms.WasReminderSent(terms.Calendar.Of(renewed)));
    }

    /// <summary>Keeps the server from sending what the old system has sent, and reminders whose time has passed.</summary>
    public void MarkAsked(Run run, bool wasReminded)
    {
        if (accounts.Find(run.Request.Sponsor) is { } sponsor)
        {
            db.TaskInvitations.AddRange(run.Tasks.Select(task => new TaskInvitation { TaskId = task.Id, Recipient = sponsor.Id }));
        }
        else if (run.Instance.EndedAt is null)
        {
            import.Report.Note("A request waits for a sponsor who is not in the directory. An admin can answer it.", run.Request.Sponsor);
        }

        run.Bookmarks.FindAll(
            each => run.Process[each.ElementId] is BoundaryTimer { Interrupting: false } && (wasReminded || each.DueAt <= import.Now))
            .ForEach(each => waits.Remove(run, each));
    }

    private async Task<(Run Run, HumanTask Task)> StartAsync(
        Request request, Definition definition, DateTimeOffset lastEvent, CancellationToken ct)
    {
        var run = await runs.BeginAsync(request, definition, ct);
        history.BackdatedTo = lastEvent;
        await engine.StartAsync(run, ct);
        if (run.Tasks is not [{ State: TaskState.Open } task])
        {
            throw RefusalException.Conflict(
                $"The workflow '{definition.Process.Key}' does not go straight to one person's task, so the request of {request.Name} cannot wait "
                + "in it. Restore its shipped version for the import.");
        }

        var waited = task.OpenedAt - request.CreatedAt;
        foreach (var bookmark in run.Bookmarks.Where(each => run.Process[each.ElementId] is BoundaryTimer { Timer.Kind: not TimerKind.Date }))
        {
            bookmark.DueAt -= waited;
        }

        waits.Replan(run);
        db.Entry(run.Instance).Property(instance => instance.StartedAt).CurrentValue = request.CreatedAt;
        db.Entry(task).Property(each => each.OpenedAt).CurrentValue = request.CreatedAt;
        return (run, task);
    }

    private void Close(Request request, string status, DateTimeOffset at, string why)
    {
        (request.Status, request.ClosedAt) = (status, at);
        db.Append(new HistoryEntry { RequestId = request.Id, At = at, Kind = HistoryKind.Ended, Text = $"Request {status}: {why}" });
        import.Report.Note($"A pending request came in as {status}: {why}.", request.Username);
    }
}
