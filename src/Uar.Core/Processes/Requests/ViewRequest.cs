using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Requests;

/// <param name="Allowed">The actions on the request that the caller may take. Without Review, the staff-only lists are empty.</param>
/// <param name="History">Oldest first.</param>
public sealed record RequestView(
    RequestDetails Details,
    IReadOnlySet<string> Allowed,
    IReadOnlyList<ProgressStep> Progress,
    IReadOnlyList<HistoryEntry> History,
    IReadOnlyList<HumanTask> OpenTasks,
    IReadOnlyList<Decision> Decisions,
    IReadOnlyList<Comment> Comments,
    Grant? Grant);

[Scoped]
public sealed class ViewRequest(
    UarDb db, Gate gate, RequestAccess access, RequestPresenter presenter,
    RequestProgress progress, HiddenRequester hiddenRequester, AuditLog audit)
{
    private static readonly string[] PageActions = [Actions.Review, Actions.Comment, Actions.Withdraw, Actions.Manage];

    public async Task<RequestView> RunAsync(string requestId, CancellationToken ct)
    {
        var (run, principal) = await access.OpenAsync(requestId, Actions.View, ct);
        var allowed = await gate.AllowedAsync(await access.TargetAsync(run, principal, ct), PageActions, ct);
        var staff = allowed.Contains(Actions.Review);
        await audit.RecordAloneAsync("access_request.viewed", run.Request.Target, after: null, ct);

        // Incidents and what approvers told each other are not for the requester.
        var history = db.History.AsNoTracking().Where(entry => entry.RequestId == requestId && entry.Kind != HistoryKind.Flow
            && (staff || (entry.Kind != HistoryKind.Incident && entry.Kind != HistoryKind.Viewed)));
        var lines = await history.OrderBy(entry => entry.Id).ToListAsync(ct);

        // The grant's holder is loaded too: the request may have been read just before the grant, when it named no person yet.
        var holderId = run.Grant?.PersonId;
        await db.People.Where(person => person.Id == run.Request.PersonId || person.Id == holderId).LoadAsync(ct);
        var hidden = await hiddenRequester.IsHiddenAsync(run.Request, ct);
        return new RequestView(
            await presenter.DetailAsync(run, ct),
            allowed,
            progress.Of(run),
            hidden ? lines.ConvertAll(line => HiddenRequester.Hide(line, run.Request)) : lines,
            staff ? run.Tasks.FindAll(task => task.State == TaskState.Open) : [],
            staff ? run.Decisions : [],
            staff ? await db.Comments.AsNoTracking().Where(comment => comment.RequestId == requestId)
                .OrderBy(comment => comment.At).ToListAsync(ct) : [],
            hidden ? null : run.Grant);
    }
}
