using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Events;

[Scoped]
public sealed class DeleteEvent(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    /// <returns>The event if a request names it, so that it was only deactivated; null if it was deleted.</returns>
    public Task<SiteEvent?> RunAsync(string id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var target = new Target(Kinds.Event, id);
            await gate.RequireAsync(Actions.Manage, target, ct);
            var item = await db.Events.FindAsync([id], ct) ?? throw RefusalException.NotFound("event");
            var before = SaveEvent.Snapshot(item);

            // EventId holds only a request's first event. Any others are in its answers.
            if (await db.Requests.AnyAsync(request => request.EventId == id || request.AnswersJson.Contains(id), ct))
            {
                (item.IsActive, item.UpdatedAt) = (false, clock.GetUtcNow());
                audit.Record("event.changed", target, SaveEvent.Snapshot(item), before);
                return item;
            }

            db.Events.Remove(item);
            audit.Record("event.deleted", target, after: null, before);
            return null;
        },
        ct);
}
