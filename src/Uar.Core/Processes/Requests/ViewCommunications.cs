using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Requests;

public sealed record Addressee(RequestSummary Request, DateTimeOffset? LastMailAt);

/// <param name="Sent">Newest first.</param>
public sealed record RequestMails(
    RequestSummary Request, IReadOnlyList<ResendKind> Resends, bool MaySend, IReadOnlyList<HistoryEntry> Sent);

/// <summary>What was mailed about a request, and what could be mailed again.</summary>
[Scoped]
public sealed class ViewCommunications(
    UarDb db, Gate gate, ListRequests list, RequestAccess access, RequestPresenter presenter, AuditLog audit, TimeProvider clock)
{
    private IQueryable<HistoryEntry> Mails => db.History.AsNoTracking().Where(entry => entry.Kind == HistoryKind.Mail);

    /// <summary>The requests that still wait, and those whose access still lasts.</summary>
    public async Task<Paged<Addressee>> ListAsync(RequestFilter filter, Paging paging, CancellationToken ct)
    {
        var principal = await gate.RequireAsync(Actions.ViewAll, Target.All(Kinds.Request), ct);
        var requests = (await list.QueryAsync(principal, seesAll: true, filter, ct)).Where(request => request.ClosedAt == null
            || (request.Status == RequestStatus.Approved && request.AccountId != null
                && !db.Grants.Any(grant => grant.CurrentRequestId == request.Id && grant.State == GrantState.Ended)));
        var page = await paging.ApplyAsync(requests, ListRequests.SortKeys(seesAll: true), ct);
        var ids = page.Items.Select(request => request.Id).ToList();
        var latest = await Mails.Where(entry => ids.Contains(entry.RequestId)).GroupBy(entry => entry.RequestId)
            .Select(entries => new { entries.Key, At = entries.Max(entry => entry.At) })
            .ToDictionaryAsync(mail => mail.Key, mail => (DateTimeOffset?)mail.At, ct);
        var summarize = await presenter.SummarizerAsync(ct);
        return page.Select(request => new Addressee(summarize(request), latest.GetValueOrDefault(request.Id)));
    }

    public async Task<RequestMails> ShowAsync(string requestId, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.ViewAll, Target.All(Kinds.Request), ct);
        var (run, viewer) = await access.OpenAsync(requestId, Actions.Review, ct);
        await audit.RecordAloneAsync("access_request.viewed", run.Request.Target, after: null, ct);
        return new RequestMails(
            (await presenter.SummarizerAsync(ct))(run.Request),
            Resends.Of(run, clock.GetUtcNow()),
            await gate.AllowsAsync(Actions.Manage, await access.TargetAsync(run, viewer, ct), ct),
            await Mails.Where(entry => entry.RequestId == requestId).OrderByDescending(entry => entry.Id).ToListAsync(ct));
    }
}
