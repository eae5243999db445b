using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Insight.Users;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Core.Processes.Vpn;
using Uar.Core.Site.Tickets;

namespace Uar.Core.Insight.Search;

/// <summary>Looks for one text in every area that the caller may see.</summary>
[Scoped]
public sealed class SearchEverything(
    UarDb db,
    StudioAccess studio,
    Gate gate,
    AuditLog audit,
    ListUsers users,
    ListRequests requests,
    ListTickets tickets,
    ViewVpnRecords vpn,
    ViewBatches batches)
{
    public const int Shortest = 2;
    public const int Longest = 200;

    private const string Event = "search.viewed";

    /// <summary>The permission that each area needs. Requests need none, as their list shows only what the caller may see.</summary>
    private static readonly (string Area, string Kind, string Action)[] Guarded =
    [
        (SearchAreas.Users, Kinds.Account, Actions.View),
        (SearchAreas.Tickets, Kinds.Ticket, Actions.ViewAll),
        (SearchAreas.Vpn, Kinds.Vpn, Actions.View),
        (SearchAreas.Lifecycle, Kinds.Lifecycle, Actions.View),
        (SearchAreas.Batches, Kinds.Batch, Actions.View),
        (SearchAreas.Audit, Kinds.Audit, Actions.View),
    ];

    public async Task<IReadOnlyList<string>> OpenAreasAsync(CancellationToken ct)
    {
        await studio.RequireAsync(ct);
        var allowed = await gate.AllowedAsync([.. Guarded.Select(each => new Question(Target.All(each.Kind), each.Action))], ct);
        return [.. SearchAreas.All.Except(Guarded.Where((_, index) => allowed[index].Count == 0).Select(each => each.Area))];
    }

    /// <param name="area">One of <see cref="SearchAreas"/>, or null for all.</param>
    /// <param name="size">How many hits of each area make a page.</param>
    public async Task<SearchResults> RunAsync(string? typed, string? area, int? page, int? size, CancellationToken ct)
    {
        var open = await OpenAreasAsync(ct);
        if (UserText.Optional(typed, "q", Longest) is not { Length: >= Shortest } text)
        {
            throw RefusalException.Invalid("q", $"Type at least {Shortest} characters.");
        }

        if (area is not null && !open.Contains(area))
        {
            throw RefusalException.Invalid("type", $"You can search in: {string.Join(", ", open)}.");
        }

        bool Wants(string name) => open.Contains(name) && (area is null || area == name);
        var paging = new Paging(page, size);
        var found = new SearchResults(text)
        {
            Requests = Wants(SearchAreas.Requests) ? await RequestsAsync(text, paging, ct) : null,
            Tickets = Wants(SearchAreas.Tickets) ? await tickets.AllAsync(new TicketFilter(text), paging, ct) : null,
            Vpn = Wants(SearchAreas.Vpn) ? await vpn.ListAsync(new VpnFilter(text), paging, ct) : null,
            Lifecycle = Wants(SearchAreas.Lifecycle) ? await ActionsAsync(text.ToLowerInvariant(), paging, ct) : null,
            Batches = Wants(SearchAreas.Batches) ? await batches.ListAsync(new BatchFilter(text), paging, ct) : null,
            Audit = Wants(SearchAreas.Audit) ? await EventsAsync(text, paging, ct) : null,
        };
        try
        {
            found.Users = Wants(SearchAreas.Users)
                ? await users.PageAsync(new UserFilter(text), paging with { SortOrder = "asc" }, ct)
                : null;
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Unavailable && area is null)
        {
            found.UsersProblem = refusal.Message;
        }

        await audit.RecordAloneAsync(Event, Target.All(Kinds.Studio), new { text, area }, ct);
        return found;
    }

    private async Task<Paged<RequestHit>> RequestsAsync(string text, Paging paging, CancellationToken ct)
    {
        var found = await requests.RunAsync(new RequestFilter(Search: text), paging, ct);
        var ids = found.Items.Select(request => request.Id).ToList();
        var more = await db.Requests.Where(request => ids.Contains(request.Id)).Select(request => new
        {
            request.Id,
            request.AnswersJson,
            Event = db.Events.Where(item => item.Id == request.EventId).Select(item => item.Name).FirstOrDefault(),
        }).ToDictionaryAsync(row => row.Id, ct);
        return found.Select(request => new RequestHit(
            request, more[request.Id].Event,
            StoredJson.ReadValues(more[request.Id].AnswersJson).GetValueOrDefault("institution") as string));
    }

    private Task<Paged<LifecycleAction>> ActionsAsync(string part, Paging paging, CancellationToken ct)
    {
#pragma warning disable CA1304, CA1311, CA1862 // This runs as SQL, which has no overload with a culture.
        var actions = db.LifecycleActions.AsNoTracking().Where(action => !action.IsDeleted).Where(action =>
            action.Username.Contains(part) || action.RequestedBy.Contains(part)
                || action.Reason.ToLower().Contains(part) || action.Id == part);
#pragma warning restore CA1304, CA1311, CA1862
        return paging.ApplyAsync(actions, new SortKeys<LifecycleAction> { ["createdAt"] = action => action.CreatedAt }, ct);
    }

    /// <summary>Searches the audit log, except for its search events: each search would otherwise find the earlier ones.</summary>
    private Task<Paged<AuditEvent>> EventsAsync(string text, Paging paging, CancellationToken ct) => paging.ApplyAsync(
        db.AuditEvents.AsNoTracking().Where(entry => entry.Type != Event).Matching(new AuditFilter(Search: text)),
        new SortKeys<AuditEvent> { ["id"] = entry => entry.Id },
        ct);
}
