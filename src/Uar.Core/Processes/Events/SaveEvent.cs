using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Events;

/// <summary>What is null stays as it is; an empty description or end is cleared.</summary>
/// <param name="End">A date (its end, in the site's zone) or a time.</param>
public sealed record EventChanges(string? Name = null, string? Description = null, string? End = null, bool? IsActive = null);

/// <summary>Adds or changes an event. Requests that named it keep the end that they were given.</summary>
[Scoped]
public sealed class SaveEvent(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, SiteSettings site, TimeProvider clock)
{
    public const string EndField = "end";

    /// <param name="id">Null for a new event.</param>
    public Task<SiteEvent> RunAsync(string? id, EventChanges changes, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            await gate.RequireAsync(Actions.Manage, id is null ? Target.All(Kinds.Event) : new Target(Kinds.Event, id), ct);
            var now = clock.GetUtcNow();
            var item = id is null
                ? db.Events.Add(new SiteEvent { Name = "", CreatedAt = now, UpdatedAt = now }).Entity
                : await db.Events.FindAsync([id], ct) ?? throw RefusalException.NotFound("event");
            var before = id is null ? null : Snapshot(item);
            var errors = new FieldErrors();
            errors.Check(() => item.Name = UserText.Required(changes.Name ?? item.Name, "name", 200, "Give the event a name."));
            errors.Check(() => item.Description = UserText.Optional(changes.Description ?? item.Description, "description", 2000));
            errors.Check(() => item.EndsAt = changes.End is null ? item.EndsAt : TypedTimes.End(changes.End, EndField, site.TimeZone));
            errors.ThrowIfAny();
            item.IsActive = changes.IsActive ?? item.IsActive;
            item.UpdatedAt = now;
            audit.Record(id is null ? "event.created" : "event.changed", new Target(Kinds.Event, item.Id), Snapshot(item), before);
            return item;
        },
        ct);

    internal static object Snapshot(SiteEvent item) => new { item.Name, item.Description, item.EndsAt, item.IsActive };
}
