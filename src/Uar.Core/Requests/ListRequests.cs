using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Deputies;
using Uar.Core.Errors;
using Uar.Core.Resources;
using Uar.Core.Storage;

namespace Uar.Core.Requests;

/// <param name="Search">A part of the name, address or username.</param>
/// <param name="OnlyOwn">Leaves out other people's requests, also for those who may see them.</param>
public sealed record RequestFilter(string? Status = null, string? Workflow = null, string? Email = null, string? Search = null, bool OnlyOwn = false);

/// <summary>The requests that the caller may see: their own, those that they are asked about, or all.</summary>
[Scoped]
public sealed class ListRequests(
    UarDb db, Gate gate, ResourceApprovers approvers, StudioAccess studio, Absences absences, RequestPresenter presenter)
{
    private static SortKeys<Request> SortKeys(bool seesAll) => new()
    {
        ["createdAt"] = request => request.CreatedAt,
        ["name"] = request => request.Name,
        ["email"] = request => seesAll || !request.HidesRequester ? request.Email : null,
        ["status"] = request => request.Status,
        ["workflow"] = request => request.Workflow,
    };

    public async Task<Paged<RequestSummary>> RunAsync(RequestFilter filter, Paging paging, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        var seesAll = await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Request), ct);
        var requests = await QueryAsync(principal, seesAll, filter, ct);
        return (await paging.ApplyAsync(requests, SortKeys(seesAll), ct)).Select(await presenter.SummarizerAsync(ct));
    }

    /// <summary>What the status filter can offer. Workflows name statuses of their own, so there is no fixed list.</summary>
    public async Task<IReadOnlyList<string>> StatusesInUseAsync(CancellationToken ct)
    {
        await studio.RequireAsync(ct);
        return await db.Requests.Select(request => request.Status).Distinct().ToListAsync(ct);
    }

    internal async Task<IQueryable<Request>> QueryAsync(Principal principal, bool seesAll, RequestFilter filter, CancellationToken ct)
    {
        var requests = Narrow(db.Requests.AsNoTracking(), filter, seesAll, principal.DirectoryId);
        if (filter.OnlyOwn || !seesAll)
        {
            var (id, email) = (principal.DirectoryId, principal.Email ?? "");
            var audiences = filter.OnlyOwn ? [] : principal.Audiences;
            var asked = db.TaskAudiences.Where(audience => audiences.Contains(audience.Name)).Select(audience => audience.Task!.RequestId);
            foreach (var (absent, from) in filter.OnlyOwn ? [] : await absences.CoveredByAsync(principal, ct))
            {
                var (theirs, absentId, absentEmail) = (absent.Audiences, absent.DirectoryId, absent.Email ?? "");
                asked = asked.Concat(db.TaskAudiences
                    .Where(audience => theirs.Contains(audience.Name) && (audience.Task!.ClosedAt == null || audience.Task.ClosedAt >= from))
                    .Where(audience => audience.Task!.Request!.RequesterId != absentId && audience.Task.Request.Email != absentEmail)
                    .Select(audience => audience.Task!.RequestId));
            }

            var overseen = filter.OnlyOwn ? [] : await approvers.OverseenByAsync(principal, ct);
            requests = requests.Where(request =>
                request.RequesterId == id || request.LinkedDirectoryId == id || request.Account!.DirectoryId == id || request.Email == email
                || overseen.Contains(request.Workflow + "/" + request.ResourceKey) || asked.Contains(request.Id));
        }

        return requests;
    }

    /// <summary>A hidden requester is found by name alone: a match on their id or address would confirm a guess.</summary>
    private static IQueryable<Request> Narrow(IQueryable<Request> requests, RequestFilter filter, bool seesAll, string callerId)
    {
        if (UserText.Optional(filter.Status, "status", 200) is { } status)
        {
            requests = requests.Where(request => request.Status == status);
        }

        if (filter.Workflow is { Length: > 0 } workflow)
        {
            requests = requests.Where(request => request.Workflow == workflow);
        }

        if (filter.Email?.Trim().ToLowerInvariant() is { Length: > 0 } email)
        {
            requests = requests.Where(request =>
                request.Email == email && (seesAll || !request.HidesRequester || request.RequesterId == callerId));
        }

        if (UserText.Optional(filter.Search, "search", 200)?.ToLowerInvariant() is { } part)
        {
            requests = requests.Where(request => seesAll || !request.HidesRequester || request.RequesterId == callerId
                ? request.SearchText.Contains(part) || request.Username!.Contains(part)
                : request.SearchText.Substring(0, request.Name.Length).Contains(part));
        }

        return requests;
    }
}
