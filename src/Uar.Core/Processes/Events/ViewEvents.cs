using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Events;

/// <param name="Requests">How many requests named it as their first event.</param>
public sealed record EventUse(SiteEvent Event, int Requests);

[Scoped]
public sealed class ViewEvents(UarDb db, Gate gate, TimeProvider clock)
{
    private static readonly SortKeys<SiteEvent> SortKeys = new()
    {
        ["createdAt"] = item => item.CreatedAt,
        ["name"] = item => item.Name,
        ["end"] = item => item.EndsAt ?? Paging.Never,
    };

    /// <summary>The events that a form offers, ordered by name.</summary>
    public async Task<IReadOnlyList<SiteEvent>> OpenAsync(CancellationToken ct)
    {
        await gate.RequireAsStrangerAsync(Actions.View, Target.All(Kinds.Event).With(Facts.Public, true), ct);
        return await db.Events.AsNoTracking().OpenAt(clock.GetUtcNow()).ToListAsync(ct);
    }

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<EventUse>> AllAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Event), ct);
        return await WithUse(db.Events.OrderByDescending(item => item.CreatedAt)).ToListAsync(ct);
    }

    /// <param name="search">A part of the name or description.</param>
    public async Task<Paged<EventUse>> PageAsync(EventState? state, string? search, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Event), ct);
        var events = state is null ? db.Events : db.Events.In(state.Value, clock.GetUtcNow());
        if (UserText.Optional(search, "search", 200)?.ToLowerInvariant() is { } part)
        {
            events = events.Where(item => item.SearchText.Contains(part));
        }

        var page = await paging.ApplyAsync(events.AsNoTracking(), SortKeys, ct);
        var ids = page.Items.Select(item => item.Id).ToList();
        var requests = await db.Requests.Where(request => ids.Contains(request.EventId!)).GroupBy(request => request.EventId!)
            .Select(group => new { group.Key, Count = group.Count() }).ToDictionaryAsync(use => use.Key, use => use.Count, ct);
        return page.Select(item => new EventUse(item, requests.GetValueOrDefault(item.Id)));
    }

    public async Task<EventUse> ShowAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Event, id), ct);
        return await WithUse(db.Events.Where(item => item.Id == id)).SingleOrDefaultAsync(ct) ?? throw RefusalException.NotFound("event");
    }

    private IQueryable<EventUse> WithUse(IQueryable<SiteEvent> events) =>
        events.AsNoTracking().Select(item => new EventUse(item, db.Requests.Count(request => request.EventId == item.Id)));
}
