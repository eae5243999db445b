using Microsoft.EntityFrameworkCore;
using Uar.Core.Audit;
using Uar.Core.Authorization;
using Uar.Core.Errors;
using Uar.Core.Storage;

namespace Uar.Core.Vpn.Imports;

/// <param name="TotalCreated">Counts earlier runs too.</param>
public sealed record ImportResult(int Created, IReadOnlyList<string> Errors, int TotalCreated);

/// <summary>Makes a pending record of each matched row. Rows commit in groups, and a run that was cut off can be repeated.</summary>
[Scoped]
public sealed class ProcessVpnImport(
    UarDb db, UnitOfWork work, Gate gate, VpnChanges changes, PendingRecordsMail mail, AuditLog audit, TimeProvider clock)
{
    private const int RowsAtATime = 50;

    public async Task<ImportResult> RunAsync(string importId, CancellationToken ct)
    {
        var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Vpn, importId), ct);
        var ready = await db.ReadyRows(importId).OrderBy(row => row.Number).Select(row => row.Id).ToListAsync(ct);
        if (ready.Count == 0)
        {
            throw await db.VpnImports.AnyAsync(import => import.Id == importId, ct)
                ? new RefusalException(RefusalKind.Invalid, "No matched row is left to make a record of.")
                : RefusalException.NotFound("import");
        }

        // A closed browser must not leave records that the faculty never hears of.
        return await ProcessAsync(importId, ready, admin, CancellationToken.None);
    }

    private async Task<ImportResult> ProcessAsync(string importId, List<string> ready, Principal admin, CancellationToken ct)
    {
        var results = new List<(VpnImportRow Row, VpnRecord? Record)>();
        foreach (var rowIds in ready.Chunk(RowsAtATime))
        {
            results.AddRange(await work.RunAsync(() => MakeRecordsAsync(importId, rowIds, admin, ct), ct));
        }

        var records = results.Select(result => result.Record).OfType<VpnRecord>().ToList();
        var errors = results.Where(result => result.Record is null).Select(result => $"{result.Row.Username}: {result.Row.Error}").ToList();
        return await work.RunAsync(
            async () =>
            {
                var import = await db.ImportToChangeAsync(importId, clock.GetUtcNow(), ct);
                var total = await db.VpnImportRows.CountAsync(row => row.ImportId == importId && row.RecordId != null, ct);
                import.ProcessedAt = import.UpdatedAt;
                import.State = total == 0 ? ImportState.Failed
                    : await db.ReadyRows(importId).AnyAsync(ct) ? ImportState.Processing
                    : ImportState.Completed;
                audit.Record("vpn_import.processed", import.Target, new { import.FileName, created = records.Count, errors = errors.Count });
                if (records.Count > 0)
                {
                    mail.Send(records, admin);
                }

                return new ImportResult(records.Count, errors, total);
            },
            ct);
    }

    private async Task<List<(VpnImportRow Row, VpnRecord? Record)>> MakeRecordsAsync(
        string importId, string[] rowIds, Principal admin, CancellationToken ct)
    {
        var import = await db.ImportToChangeAsync(importId, clock.GetUtcNow(), ct);
        import.State = ImportState.Processing;
        var results = new List<(VpnImportRow, VpnRecord?)>();
        foreach (var row in await db.ReadyRows(importId).Where(row => rowIds.Contains(row.Id)).OrderBy(row => row.Number).ToListAsync(ct))
        {
            row.UpdatedAt = import.UpdatedAt;
            try
            {
                var record = await changes.AddAsync(row.AsRecord(import), $"Imported from {import.FileName}", admin, ct);
                (row.RecordId, row.RecordCreatedAt, row.Error) = (record.Id, record.CreatedAt, null);
                results.Add((row, record));
            }
            catch (RefusalException refusal) when (refusal.Kind is RefusalKind.Invalid or RefusalKind.Conflict)
            {
                row.Error = refusal.Message;
                results.Add((row, null));
            }
        }

        return results;
    }
}
