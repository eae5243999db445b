using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Blocklist;

[Scoped]
public sealed class EditBlock(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    public Task<BlockedAddress> RunAsync(string id, BlockChanges changes, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var target = new Target(Kinds.Blocklist, id);
            var admin = await gate.RequireAsync(Actions.Manage, target, ct);
            var entry = await db.BlockedAddresses.FindAsync([id], ct) ?? throw RefusalException.NotFound("blocked address");
            var before = BlockChanges.Snapshot(entry);
            changes.ApplyTo(entry, admin.Username, clock.GetUtcNow());
            audit.Record("blocklist.changed", target, BlockChanges.Snapshot(entry), before);
            return entry;
        },
        ct);
}
