using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Vpn;

namespace Uar.Core.Bulk.VpnImports;

/// <summary>What one run over an import has done so far.</summary>
/// <param name="FirstIds">Of the records that the mail names.</param>
public sealed record ImportTally(int Created, int Failed, IReadOnlyList<string> FirstIds)
{
    public static readonly ImportTally None = new(0, 0, []);

    public ImportTally With(IReadOnlyList<VpnImportRow> tried)
    {
        var made = tried.Select(row => row.RecordId).OfType<string>().ToList();
        return new(Created + made.Count, Failed + tried.Count - made.Count, [.. FirstIds.Concat(made).Take(PendingRecordsMail.MostNamed)]);
    }
}

/// <summary>The steps of making an import's records, each inside the caller's unit of work.</summary>
[Scoped]
public sealed class ImportRecordMaker(UarDb db, VpnChanges changes, PendingRecordsMail mail, AuditLog audit)
{
    private const int RowsAtATime = 50;

    /// <returns>The rows that were tried; none at the end.</returns>
    public async Task<List<VpnImportRow>> MakeNextAsync(VpnImport import, int after, Principal admin, CancellationToken ct)
    {
        var rows = await db.ReadyRows(import.Id).Where(row => row.Number > after).OrderBy(row => row.Number).Take(RowsAtATime).ToListAsync(ct);
        foreach (var row in rows)
        {
            (import.State, row.UpdatedAt) = (ImportState.Processing, import.UpdatedAt);
            try
            {
                var record = await changes.AddAsync(row.AsRecord(import), $"Imported from {import.FileName}", admin, ct);
                (row.RecordId, row.RecordCreatedAt, row.Error) = (record.Id, record.CreatedAt, null);
            }
            catch (RefusalException refusal) when (refusal.Kind is RefusalKind.Invalid or RefusalKind.Conflict)
            {
                row.Error = refusal.Message;
            }
        }

        return rows;
    }

    /// <returns>How many records the import has made in all its runs.</returns>
    public async Task<int> FinishAsync(VpnImport import, ImportTally tally, Principal admin, CancellationToken ct)
    {
        var total = await db.VpnImportRows.CountAsync(row => row.ImportId == import.Id && row.RecordId != null, ct);
        import.ProcessedAt = import.UpdatedAt;
        import.State = total == 0 ? ImportState.Failed
            : await db.ReadyRows(import.Id).AnyAsync(ct) ? ImportState.Processing
            : ImportState.Completed;
        audit.Record("vpn_import.processed", import.Target, new { import.FileName, created = tally.Created, errors = tally.Failed });
        if (tally.Created > 0)
        {
            var ids = tally.FirstIds.ToList();
            var named = await db.VpnRecords.AsNoTracking().Where(record => ids.Contains(record.Id)).ToListAsync(ct);
            mail.Send([.. named.OrderBy(record => ids.IndexOf(record.Id))], admin, tally.Created);
        }

        return total;
    }
}
