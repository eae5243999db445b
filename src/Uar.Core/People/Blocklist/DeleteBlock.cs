using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Blocklist;

[Scoped]
public sealed class DeleteBlock(UarDb db, UnitOfWork work, Gate gate, AuditLog audit)
{
    public Task RunAsync(string id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var target = new Target(Kinds.Blocklist, id);
            await gate.RequireAsync(Actions.Manage, target, ct);
            var entry = await db.BlockedAddresses.FindAsync([id], ct) ?? throw RefusalException.NotFound("blocked address");
            db.BlockedAddresses.Remove(entry);
            audit.Record("blocklist.deleted", target, after: null, BlockChanges.Snapshot(entry));
        },
        ct);
}
