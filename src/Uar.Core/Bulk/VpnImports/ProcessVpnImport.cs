using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.VpnImports;

/// <param name="TotalCreated">Counts earlier runs too.</param>
public sealed record ImportResult(int Created, IReadOnlyList<string> Errors, int TotalCreated);

/// <summary>Releases the matched rows to the runner, which makes a pending record of each. It can be repeated after more matches.</summary>
[Scoped]
public sealed class ProcessVpnImport(
    UarDb db, UnitOfWork work, Gate gate, Caller caller, BatchJournal journal, AwaitBatches batches, TimeProvider clock)
{
    /// <returns>The ids of the released rows.</returns>
    public Task<List<string>> StartAsync(string importId, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Vpn, importId), ct);
            var import = await db.ImportToChangeAsync(importId, clock.GetUtcNow(), ct);
            var rows = await db.ReadyRows(importId).ToListAsync(ct);
            foreach (var row in rows.Count > 0 ? rows : throw new RefusalException(
                RefusalKind.Invalid, "No matched row is left to make a record of."))
            {
                // Cleared because the row may have been carried out and undone before.
                row.MadeAt = null;
                await journal.ReleaseAsync(row, ct);
            }

            (import.Status, import.ProcessedBy, import.Channel) = (ImportState.Processing, admin.Username, caller.Channel);
            journal.Log(import, "batch_released", $"{admin.Name} had records made. Rows: {rows.Count}.");
            return rows.ConvertAll(row => row.Id);
        },
        ct);

    /// <summary>Returns when every row has been tried.</summary>
    public async Task<ImportResult> RunAsync(string importId, CancellationToken ct)
    {
        var ids = await StartAsync(importId, ct);
        await batches.RunAsync(importId, Batch.StallsAfter, ct);
        var rows = await db.VpnImportRows.AsNoTracking().Among(row => row.Id, ids).OrderBy(row => row.Number).ToListAsync(ct);
        return new ImportResult(
            rows.Count(row => row.MadeId is not null),
            [.. rows.Where(row => row.Error is not null).Select(row => $"{row.Username}: {row.Error}")],
            await db.VpnImportRows.CountAsync(row => row.BatchId == importId && row.MadeId != null, ct));
    }
}
