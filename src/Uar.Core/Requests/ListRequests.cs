using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Deputies;
using Uar.Core.Errors;
using Uar.Core.Events;
using Uar.Core.Resources;
using Uar.Core.Settings;
using Uar.Core.Storage;
using Uar.Workflows.Model;

namespace Uar.Core.Requests;

/// <param name="Search">A part of the name, address or username, or the whole id.</param>
/// <param name="OnlyOwn">Leaves out other people's requests, also for those who may see them.</param>
/// <param name="Type"><c>internal</c> or <c>external</c>, by the address.</param>
/// <param name="Verified">Whether the address was confirmed by a link. Someone who asks while signed in has none to confirm.</param>
/// <param name="EventId">The first event that the form named.</param>
public sealed record RequestFilter(
    string? Status = null,
    string? Workflow = null,
    string? Email = null,
    string? Search = null,
    bool OnlyOwn = false,
    string? Type = null,
    bool? Verified = null,
    string? EventId = null);

/// <summary>The requests that the caller may see: their own, those that they are asked about, or all.</summary>
[Scoped]
public sealed class ListRequests(
    UarDb db, Gate gate, ResourceApprovers approvers, StudioAccess studio, Absences absences, RequestPresenter presenter, SiteSettings site)
{
    internal static SortKeys<Request> SortKeys(bool seesAll) => new()
    {
        ["createdAt"] = request => request.CreatedAt,
        ["name"] = request => request.Name,
        ["email"] = request => seesAll || !request.HidesRequester ? request.Email : null,
        ["status"] = request => request.Status,
        ["workflow"] = request => request.Workflow,
        ["resource"] = request => request.ResourceKey,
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

    /// <summary>What the event filter can offer, by name.</summary>
    public async Task<IReadOnlyList<SiteEvent>> EventsInUseAsync(CancellationToken ct)
    {
        await studio.RequireAsync(ct);
        return await db.Events.AsNoTracking().Where(item => db.Requests.Any(request => request.EventId == item.Id))
            .OrderBy(item => item.Name).ToListAsync(ct);
    }

    internal async Task<IQueryable<Request>> QueryAsync(Principal principal, bool seesAll, RequestFilter filter, CancellationToken ct)
    {
        var requests = Narrow(Classify(db.Requests.AsNoTracking(), filter, seesAll), filter, seesAll, principal.DirectoryId);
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
                ? request.SearchText.Contains(part) || request.Username!.Contains(part) || request.Id == part
                : request.SearchText.Substring(0, request.Name.Length).Contains(part));
        }

        return requests;
    }

    private IQueryable<Request> Classify(IQueryable<Request> requests, RequestFilter filter, bool seesAll)
    {
        if (filter.Verified is { } verified)
        {
            requests = requests.Where(request => verified ? request.VerifiedAt != null : request.VerifiedAt == null);
        }

        if (UserText.Optional(filter.EventId, "eventId", 200) is { } eventId)
        {
            requests = requests.Where(request => request.EventId == eventId);
        }

        var campus = site.InternalDomains.Select(domain => $"%@{domain}").ToList();
        var addressed = requests.Where(request => request.Email != null && (seesAll || !request.HidesRequester));
        return filter.Type switch
        {
            null or "" => requests,
            MailDomains.Internal => addressed.Where(request => campus.Any(pattern => EF.Functions.Like(request.Email!, pattern))),
            MailDomains.External => addressed.Where(request => !campus.Any(pattern => EF.Functions.Like(request.Email!, pattern))),
            _ => throw RefusalException.Invalid("type", "type must be internal or external."),
        };
    }
}
