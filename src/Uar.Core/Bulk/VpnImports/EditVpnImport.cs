using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.VpnImports;

[Scoped]
public sealed class EditVpnImport(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    /// <summary>Null leaves a value as it is.</summary>
    public async Task RunAsync(string id, ImportState? state, string? notes, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, new Target(Kinds.Vpn, id), ct);
        await work.RunAsync(
            async () =>
            {
                var import = await db.ImportToChangeAsync(id, clock.GetUtcNow(), ct);
                var before = new { state = import.Status, import.Notes };
                (import.Status, import.Notes) = (state ?? import.Status, notes is null ? import.Notes : VpnFields.Notes(notes));
                audit.Record("vpn_import.edited", import.Target, new { state = import.Status, import.Notes }, before);
            },
            ct);
    }
}
