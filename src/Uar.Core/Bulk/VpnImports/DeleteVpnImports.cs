using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.VpnImports;

public sealed record DeletedImports(int Imports, int Rows);

/// <summary>Deletes imports with their rows. The records that were made from them stay.</summary>
[Scoped]
public sealed class DeleteVpnImports(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    public async Task OneAsync(string id, CancellationToken ct)
    {
        if ((await DeleteAsync(import => import.Id == id, ct)).Imports == 0)
        {
            throw RefusalException.NotFound("import");
        }
    }

    public Task<DeletedImports> ExpiredAsync(bool alsoUnfinished, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        return DeleteAsync(
            import => import.ExpiresAt <= now
                && (alsoUnfinished || import.Status == ImportState.Completed || import.Status == ImportState.Failed), ct);
    }

    public Task<DeletedImports> AllAsync(CancellationToken ct) => DeleteAsync(import => true, ct);

    private async Task<DeletedImports> DeleteAsync(Expression<Func<VpnImport, bool>> which, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Vpn), ct);
        var deleted = new DeletedImports(0, 0);
        foreach (var id in await db.VpnImports.Where(which).Select(import => import.Id).ToListAsync(ct))
        {
            if (await work.RunAsync(() => RemoveAsync(id, ct), ct) is { } rows)
            {
                deleted = new DeletedImports(deleted.Imports + 1, deleted.Rows + rows);
            }
        }

        return deleted;
    }

    private async Task<int?> RemoveAsync(string id, CancellationToken ct)
    {
        if (await db.Batches.FindAsync([id], ct) is not VpnImport import)
        {
            return null;
        }

        var rows = await db.VpnImportRows.Where(row => row.BatchId == id).ToListAsync(ct);
        db.VpnImportRows.RemoveRange(rows);
        db.BatchLog.RemoveRange(await db.BatchLog.Where(entry => entry.BatchId == id).ToListAsync(ct));
        db.VpnImports.Remove(import);
        audit.Record("vpn_import.deleted", import.Target,
            before: new { fileName = import.Description, import.Portal, importedBy = import.CreatedBy, rows = rows.Count });
        return rows.Count;
    }
}
