using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.VpnImports;

/// <summary>Lets an admin decide which directory account an import's row belongs to.</summary>
[Scoped]
public sealed class MatchImportRows(UarDb db, UnitOfWork work, Gate gate, IDirectory directory, AuditLog audit, TimeProvider clock)
{
    public async Task<VpnImportRow> MatchAsync(string rowId, string? directoryUsername, string? notes, CancellationToken ct)
    {
        var admin = await RequireAdminAsync(ct);
        return await SetAsync(rowId, MatchState.Matched, await directory.RequireHolderAsync(directoryUsername, ct), notes, admin, ct);
    }

    /// <summary>Only a row that has an account, or needs none, can be marked as matched.</summary>
    public async Task<VpnImportRow> MarkAsync(string rowId, MatchState state, string? notes, CancellationToken ct) =>
        await SetAsync(rowId, state, account: null, notes, await RequireAdminAsync(ct), ct);

    /// <returns>How many rows it matched.</returns>
    public async Task<int> AcceptProposalsAsync(string importId, CancellationToken ct)
    {
        var admin = await RequireAdminAsync(ct);
        return await work.RunAsync(
            async () =>
            {
                var import = await db.ImportToChangeAsync(importId, clock.GetUtcNow(), ct);
                var rows = await db.VpnImportRows.Where(row => row.BatchId == importId && row.Match == MatchState.Proposed).ToListAsync(ct);
                rows.ForEach(row => Decide(row, MatchState.Matched, import, admin));
                audit.Record("vpn_import.proposals_accepted", import.Target, new { fileName = import.Description, rows = rows.Count });
                return rows.Count;
            },
            ct);
    }

    private static void Decide(VpnImportRow row, MatchState state, VpnImport import, Principal admin)
    {
        BatchJournal.ClearError(row);
        (row.Match, row.IsLookedUp, row.State) = (state, true, state == MatchState.NoMatch ? BatchRowState.Skipped : BatchRowState.Planned);
        (row.MatchedBy, row.MatchedAt, row.UpdatedAt) = (admin.Username, import.UpdatedAt, import.UpdatedAt);
        if (state == MatchState.Matched && import.Status == ImportState.Completed)
        {
            import.Status = ImportState.Processing;
        }
    }

    private Task<Principal> RequireAdminAsync(CancellationToken ct) => gate.RequireAsync(Actions.Manage, Target.All(Kinds.Vpn), ct);

    private Task<VpnImportRow> SetAsync(
        string rowId, MatchState state, DirectoryAccount? account, string? notes, Principal admin, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var row = await db.VpnImportRows.Include(each => each.Batch).SingleOrDefaultAsync(each => each.Id == rowId, ct)
                ?? throw RefusalException.NotFound("row");
            var import = await db.ImportToChangeAsync(row.BatchId, clock.GetUtcNow(), ct);
            if (row.MadeId is not null || row.State == BatchRowState.Waiting)
            {
                throw RefusalException.Conflict($"A record has been made for {row.Username} already.");
            }

            var before = new { state = row.Match, row.DirectoryUsername };
            if (account is not null || state != MatchState.Matched)
            {
                row.PointAt(account);
                row.MatchNotes = null;
            }
            else if (row.DirectoryId is null && import.IsInternal)
            {
                throw RefusalException.Invalid(VpnHolders.Field, "Name the row's account in the directory first.");
            }

            row.MatchNotes = VpnFields.Notes(notes) ?? row.MatchNotes;
            Decide(row, state, import, admin);
            audit.Record("vpn_import.row_matched", import.Target, new { row.Username, state = row.Match, row.DirectoryUsername }, before);
            return row;
        },
        ct);
}
