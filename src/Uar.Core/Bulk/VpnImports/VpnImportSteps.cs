using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.VpnImports;

/// <summary>Proposes an account for each row of an import, and tells the faculty of the records that it has made.</summary>
internal sealed class VpnImportSteps(
    UarDb db, UnitOfWork work, IDirectory directory, BatchJournal journal, PendingRecordsMail mail, AuditLog audit, TimeProvider clock)
        : BatchSteps
{
    private const int RowsAtATime = 500;

    public override bool Handles(Batch batch) => batch is VpnImport;

    public override Task PlanAsync(RunBatch job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            if (await journal.BatchOfAsync(job, ct) is not { } import)
            {
                return;
            }

            var rows = await db.VpnImportRows.Where(row => row.BatchId == import.Id && row.Match == MatchState.Unmatched && !row.IsLookedUp)
                .OrderBy(row => row.Number).Take(RowsAtATime).ToListAsync(ct);
            var listed = await ListedAccounts.ReadAsync(directory, rows.SelectMany(row => new[] { row.Username, AddressOf(row) }), ct);
            rows.ForEach(row => Propose(row, listed.Match(row.Username, AddressOf(row))));
            import.State = rows.Count == RowsAtATime ? BatchState.Planning : BatchState.Running;
            journal.Continue(import);
        },
        ct);

    public override async Task<bool> TellAsync(Batch batch, Principal admin, CancellationToken ct)
    {
        var made = await db.RowsOf(batch, BatchRowState.Done).Where(row => row.InvitedAt == null).ToListAsync(ct);
        if (made.Count > 0)
        {
            List<string> ids = [.. made.Take(PendingRecordsMail.MostNamed).Select(row => row.MadeId!)];
            var named = await db.VpnRecords.AsNoTracking().Among(record => record.Id, ids).ToListAsync(ct);
            mail.Send([.. named.OrderBy(record => ids.IndexOf(record.Id))], admin, made.Count);
            made.ForEach(row => row.InvitedAt = clock.GetUtcNow());
        }

        return false;
    }

    public override async Task EndAsync(Batch batch, CancellationToken ct)
    {
        if (batch is not VpnImport { Status: not ImportState.Pending } import)
        {
            return;
        }

        var isUnfinished = await db.ReadyRows(import.Id).AnyAsync(ct);
        import.ProcessedAt = import.UpdatedAt;
        import.Status = import.Succeeded > 0 ? isUnfinished ? ImportState.Processing : ImportState.Completed
            : import.CancelledBy is null ? ImportState.Failed
            : ImportState.Pending;
        audit.Record("vpn_import.processed", import.Target,
            new { fileName = import.Description, created = import.Succeeded, errors = import.Failed });
    }

    private static string? AddressOf(VpnImportRow row) => VpnFields.Email(row.Email) ?? (row.Username.Contains('@') ? row.Username : null);

    private void Propose(VpnImportRow row, AccountMatch match)
    {
        (row.IsLookedUp, row.UpdatedAt) = (true, clock.GetUtcNow());
        (row.Match, row.MatchNotes) = match switch
        {
            { Doubt: { } doubt } => (MatchState.Conflict, doubt),
            { Account: null } => (MatchState.Unmatched, "No account has this username or address."),
            { Account: var only } when !only.IsUsableAt(row.UpdatedAt) =>
                (MatchState.Unmatched, $"Only {only.Username} fits, and it is disabled or expired."),
            _ => (MatchState.Proposed, match.Basis),
        };
        row.PointAt(row.Match == MatchState.Proposed ? match.Account : null);
    }
}
