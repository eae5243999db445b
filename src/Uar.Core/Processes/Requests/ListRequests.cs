using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Deputies;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Events;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Requests;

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
    UarDb db, Gate gate, Caller caller, ResourceApprovers approvers, StudioAccess studio,
    Absences absences, RequestPresenter presenter, SiteSettings site)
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

    public async Task<bool> HasAnyAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.ViewAll, Target.All(Kinds.Request), ct);
        return await db.Requests.AnyAsync(ct);
    }

    public async Task<Paged<RequestSummary>> RunAsync(RequestFilter filter, Paging paging, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        var seesAll = await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Request), ct);
        var search = await SearchAsync(filter, ct);
        var requests = await QueryAsync(principal, seesAll, filter, search, ct);
        paging = search is { Shortlist: null } ? paging.WithoutCountingAhead() : paging;
        return (await paging.ApplyAsync(requests, SortKeys(seesAll), ct)).Select(await presenter.SummarizerAsync(ct));
    }

    /// <summary>What the status filter can offer. Workflows name statuses of their own, so there is no fixed list.</summary>
    public async Task<IReadOnlyList<string>> StatusesInUseAsync(CancellationToken ct)
    {
        await studio.RequireAsync(ct);

        // Steps through the index from one status to the next, where DISTINCT would read every request.
        return await db.Database.SqlQuery<string>($"""
            WITH RECURSIVE statuses("Value") AS (
                SELECT min("Status") FROM "Requests"
                UNION ALL
                SELECT (SELECT min("Status") FROM "Requests" WHERE "Status" > "Value") FROM statuses WHERE "Value" IS NOT NULL)
            SELECT "Value" FROM statuses WHERE "Value" IS NOT NULL
            """).ToListAsync(ct);
    }

    /// <summary>What the event filter can offer, by name.</summary>
    public async Task<IReadOnlyList<SiteEvent>> EventsInUseAsync(CancellationToken ct)
    {
        await studio.RequireAsync(ct);
        return await db.Events.AsNoTracking().Where(item => db.Requests.Any(request => request.EventId == item.Id))
            .OrderBy(item => item.Name).ToListAsync(ct);
    }

    internal async Task<IQueryable<Request>> QueryAsync(Principal principal, bool seesAll, RequestFilter filter, CancellationToken ct) =>
        await QueryAsync(principal, seesAll, filter, await SearchAsync(filter, ct), ct);

    private async Task<IQueryable<Request>> QueryAsync(
        Principal principal, bool seesAll, RequestFilter filter, Search? search, CancellationToken ct)
    {
        var forAccess = db.Requests.AsNoTracking().Where(request => request.ReviewId == null);
        var requests = Narrow(Classify(forAccess, filter, seesAll), filter, search, seesAll, principal.PersonId);
        return filter.OnlyOwn || !seesAll
            ? await VisibleAsync(requests, principal, filter.OnlyOwn || caller.ActsOnlyForSelf, ct)
            : requests;
    }

    private async Task<Search?> SearchAsync(RequestFilter filter, CancellationToken ct) =>
        UserText.Optional(filter.Search, "search", 200)?.ToLowerInvariant() is { } part
            ? new Search(part, await RequestSearchIndex.ShortlistAsync(db, part, ct))
            : null;

    private static IQueryable<Request> Among(IQueryable<Request> requests, List<string>? shortlist) =>
        shortlist is null ? requests : requests.Where(request => EF.Parameter(shortlist).Contains(request.Id));

    private async Task<IQueryable<Request>> VisibleAsync(
        IQueryable<Request> requests, Principal principal, bool onlyOwn, CancellationToken ct)
    {
        var own = db.Requests.Where(Request.OwnFor(principal));
        var audiences = onlyOwn ? [] : principal.Audiences;
        var covered = onlyOwn ? [] : await absences.CoveredByAsync(principal, ct);
        var overseen = onlyOwn ? [] : await approvers.OverseenByAsync(principal, ct);
        var asked = db.Tasks.Where(task => task.Audiences.Any(audience => audiences.Contains(audience.Name)));
        foreach (var (absent, from) in covered)
        {
            var (theirs, theirOwn) = (absent.Audiences, db.Requests.Where(Request.OwnFor(absent)));
            asked = asked.Concat(db.Tasks
                .Where(task => task.Audiences.Any(audience => theirs.Contains(audience.Name))
                    && (task.ClosedAt == null || task.ClosedAt >= from))
                .Where(task => !theirOwn.Any(request => request.Id == task.RequestId)));
        }

        // Here and in NearTo, subqueries stand where joins would make PostgreSQL read whole tables before it looks at the limit.
        var near = NearTo(own, [.. audiences, .. covered.SelectMany(absence => absence.Person.Audiences)], overseen);
        return Among(requests, await Shortlist.OfAsync(near, ct)).Where(request =>
            own.Where(mine => mine.Id == request.Id).Select(mine => mine.Id).FirstOrDefault() != null
            || overseen.Contains(request.Workflow + "/" + request.ResourceKey)

            // With Any(), the database would first collect every task that a role has ever had.
            || asked.Where(task => task.RequestId == request.Id).Select(task => task.Id).FirstOrDefault() != null);
    }

    /// <summary>The ids of a superset of the requests that a person may see. Each part of the query uses an index.</summary>
    private IQueryable<string> NearTo(IQueryable<Request> own, List<string> audiences, List<string> overseen)
    {
        var resources = overseen.ConvertAll(pair => pair[(pair.IndexOf('/') + 1)..]);
        return own.Select(request => request.Id)
            .Concat(db.Requests.Where(request => request.ResourceKey != null && resources.Contains(request.ResourceKey))
                .Select(request => request.Id))
            .Concat(db.TaskAudiences.Where(audience => audiences.Contains(audience.Name))
                .Select(audience => db.Tasks.Where(task => task.Id == audience.TaskId).Select(task => task.RequestId).First()));
    }

    /// <summary>
    /// Applies the filters. A hidden requester is found only by their real name, as a match on their id or address would confirm a guess.
    /// </summary>
    private static IQueryable<Request> Narrow(
        IQueryable<Request> requests, RequestFilter filter, Search? search, bool seesAll, string callerId)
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
                request.Email == email && (seesAll || !request.HidesRequester || request.PersonId == callerId));
        }

        if (search is var (part, shortlist))
        {
            // The text may be a request's id.
            shortlist?.Add(part);
            requests = Among(requests, shortlist).Where(request => seesAll || !request.HidesRequester || request.PersonId == callerId
                ? request.SearchText.Contains(part) || request.Username!.Contains(part) || request.Id == part
                : request.SearchText.Substring(0, request.Name.Length).Contains(part)
                    && request.SearchText.Substring(0, request.Name.Length).Trim() != request.Username
                    && !EF.Functions.Like(request.Name, "%@%"));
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

    private sealed record Search(string Part, List<string>? Shortlist);
}
