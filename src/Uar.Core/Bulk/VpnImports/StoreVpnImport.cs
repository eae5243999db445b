using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Rosters;
using Uar.Core.People.Blocklist;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.VpnImports;

/// <summary>Keeps a list for review. A row that could not become a record is kept too, with the reason.</summary>
[Scoped]
public sealed class StoreVpnImport(UarDb db, UnitOfWork work, Gate gate, StartBatch start, AuditLog audit, TimeProvider clock)
{
    /// <summary>Rejects the rows that could not become a record of this portal. It stores nothing.</summary>
    public async Task PreviewAsync(string? portal, Roster roster, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Vpn), ct);
        var (import, accepted) = (NewImport(VpnFields.Portal(portal), ""), roster.Accepted.ToList());
        var rows = VpnRoster.EntriesOf(roster).Select(RowOf).ToList();
        await MarkAsync(rows, import, ct);
        foreach (var (read, marked) in accepted.Zip(rows))
        {
            read.Error = marked.Error;
        }
    }

    public async Task<VpnImport> RunAsync(string? portal, string? fileName, IReadOnlyList<VpnEntry> entries, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Vpn), ct);
        var (checkedPortal, name) = (VpnFields.Portal(portal), UserText.Required(fileName, "fileName", 255, "Give the file's name."));
        PlanAccounts.RequireSize(entries.Count, "file");
        return await work.RunAsync(
            async () =>
            {
                var import = NewImport(checkedPortal, name);
                var rows = entries.Select(RowOf).ToList();
                await MarkAsync(rows, import, ct);
                await start.AddAsync(new BatchPlan(import, rows), ct);
                audit.Record("vpn_import.stored", import.Target, new { fileName = import.Description, import.Portal, rows = rows.Count });
                return import;
            },
            ct);
    }

    private static VpnImportRow RowOf(VpnEntry entry)
    {
        try
        {
            return new VpnImportRow
            {
                Number = entry.Number,
                Username = Cell(entry.Username)?.ToLowerInvariant() ?? "",
                Name = Cell(entry.Name) ?? "",
                Email = Cell(entry.Email),
                Notes = Cell(entry.Notes),
                RawJson = entry.RawJson,
            };
        }
        catch (RefusalException refusal)
        {
            throw RefusalException.Invalid("file", $"Row {entry.Number}: {refusal.Message}");
        }
    }

    private static string? Cell(string? text) => UserText.Optional(text, "file", RosterFile.LongestCell);

    private static string? FaultOf(VpnImportRow row, VpnImport import)
    {
        try
        {
            row.AsRecord(import);
            return null;
        }
        catch (RefusalException refusal)
        {
            return refusal.Message;
        }
    }

    private VpnImport NewImport(string portal, string fileName) => new()
    {
        Portal = portal,
        Description = fileName,
        State = portal == VpnPortals.External ? BatchState.Planned : BatchState.Planning,
        ExpiresAt = clock.GetUtcNow() + VpnImport.Lifetime,
    };

    private async Task MarkAsync(List<VpnImportRow> rows, VpnImport import, CancellationToken ct)
    {
        var names = db.VpnRecords.Select(record => record.Username);
        var taken = (await rows.Select(row => row.Username).LookUpAsync(some => names.Where(name => some.Contains(name)), ct)).ToHashSet();
        var blocked = await db.BlockedAmongAsync(
            rows.Where(row => FaultOf(row, import) is null).Select(row => VpnFields.Email(row.Email)), ct);
        var firstRows = new Dictionary<string, int>();
        foreach (var row in rows)
        {
            row.Error = FaultOf(row, import)
                ?? (blocked.Contains(VpnFields.Email(row.Email) ?? "") ? BlocklistQueries.Objection
                    : taken.Contains(row.Username) ? $"The VPN name '{row.Username}' is taken."
                    : firstRows.TryAdd(row.Username, row.Number) ? null
                    : $"Row {firstRows[row.Username]} has the same VPN name.");
            row.State = row.Error is null ? BatchRowState.Planned : BatchRowState.Failed;
            row.Match = row.Error is not null ? MatchState.Conflict : import.IsInternal ? MatchState.Unmatched : MatchState.Matched;
        }
    }
}
