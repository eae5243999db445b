using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Errors;
using Uar.Core.Storage;

namespace Uar.Core.Events;

/// <param name="Requests">How many requests named it as their first event.</param>
public sealed record EventUse(SiteEvent Event, int Requests);

[Scoped]
public sealed class ViewEvents(UarDb db, Gate gate, TimeProvider clock)
{
    /// <summary>Those that a form offers, by name.</summary>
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

    public async Task<EventUse> ShowAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Event, id), ct);
        return await WithUse(db.Events.Where(item => item.Id == id)).SingleOrDefaultAsync(ct) ?? throw RefusalException.NotFound("event");
    }

    private IQueryable<EventUse> WithUse(IQueryable<SiteEvent> events) =>
        events.AsNoTracking().Select(item => new EventUse(item, db.Requests.Count(request => request.EventId == item.Id)));
}
