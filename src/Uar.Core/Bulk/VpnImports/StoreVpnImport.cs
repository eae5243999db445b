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
public sealed class StoreVpnImport(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    /// <summary>Rejects the rows that could not become a record of this portal. It stores nothing.</summary>
    public async Task PreviewAsync(string? portal, Roster roster, CancellationToken ct)
    {
        var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Vpn), ct);
        var (import, accepted) = (NewImport(VpnFields.Portal(portal), "", admin), roster.Accepted.ToList());
        var rows = VpnRoster.EntriesOf(roster).Select(entry => RowOf(entry, import)).ToList();
        await MarkAsync(rows, import, ct);
        foreach (var (read, marked) in accepted.Zip(rows))
        {
            read.Error = marked.Error;
        }
    }

    public async Task<VpnImport> RunAsync(string? portal, string? fileName, IReadOnlyList<VpnEntry> entries, CancellationToken ct)
    {
        var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Vpn), ct);
        var (checkedPortal, name) = (VpnFields.Portal(portal), UserText.Required(fileName, "fileName", 255, "Give the file's name."));
        RequireSize(entries);
        return await work.RunAsync(
            async () =>
            {
                var import = db.VpnImports.Add(NewImport(checkedPortal, name, admin)).Entity;
                var rows = entries.Select(entry => RowOf(entry, import)).ToList();
                await MarkAsync(rows, import, ct);
                db.VpnImportRows.AddRange(rows);
                audit.Record("vpn_import.stored", import.Target, new { import.FileName, import.Portal, rows = rows.Count });
                if (import.IsInternal)
                {
                    import.IsProposing = true;
                    work.Enqueue(new ProposeMatches(import.Id));
                }

                return import;
            },
            ct);
    }

    private static void RequireSize(IReadOnlyList<VpnEntry> entries)
    {
        if (entries.Count is 0 or > RosterFile.MostRows)
        {
            throw RefusalException.Invalid("file", $"An import takes 1 to {RosterFile.MostRows} rows; this has {entries.Count}.");
        }
    }

    private static VpnImportRow RowOf(VpnEntry entry, VpnImport import)
    {
        try
        {
            return new VpnImportRow
            {
                ImportId = import.Id,
                Number = entry.Number,
                Username = Cell(entry.Username)?.ToLowerInvariant() ?? "",
                Name = Cell(entry.Name),
                Email = Cell(entry.Email),
                Notes = Cell(entry.Notes),
                RawJson = entry.RawJson,
                CreatedAt = import.CreatedAt,
                UpdatedAt = import.CreatedAt,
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

    private VpnImport NewImport(string portal, string fileName, Principal admin)
    {
        var now = clock.GetUtcNow();
        return new VpnImport
        {
            Portal = portal,
            FileName = fileName,
            ImportedBy = admin.Username,
            CreatedAt = now,
            UpdatedAt = now,
            ExpiresAt = now + VpnImport.Lifetime,
        };
    }

    private async Task MarkAsync(List<VpnImportRow> rows, VpnImport import, CancellationToken ct)
    {
        var names = db.VpnRecords.Select(record => record.Username);
        var taken = (await rows.Select(row => row.Username).LookUpAsync(some => names.Where(name => some.Contains(name)), ct)).ToHashSet();
        var blocked = await db.BlockedAmongAsync(rows.Where(row => FaultOf(row, import) is null).Select(row => VpnFields.Email(row.Email)), ct);
        var firstRows = new Dictionary<string, int>();
        foreach (var row in rows)
        {
            row.Error = FaultOf(row, import)
                ?? (blocked.Contains(VpnFields.Email(row.Email) ?? "") ? BlocklistQueries.Objection
                    : taken.Contains(row.Username) ? $"The VPN name '{row.Username}' is taken."
                    : firstRows.TryAdd(row.Username, row.Number) ? null
                    : $"Row {firstRows[row.Username]} has the same VPN name.");
            row.State = row.Error is not null ? MatchState.Conflict : import.IsInternal ? MatchState.Unmatched : MatchState.Matched;
        }
    }
}
