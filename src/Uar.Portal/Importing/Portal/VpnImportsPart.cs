using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.VpnImports;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal;

/// <summary>The lists of VPN users that admins had uploaded. Those that are half done can be finished here.</summary>
internal sealed class VpnImportsPart(UarDb db, ImportRun run, ImportedAccounts accounts) : IPortalPart
{
    private const string Imports = "VPNImport";
    private const string Rows = "VPNImportRecord";

    public int Order => 230;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync(Imports, ct))
        {
            db.VpnImports.AddRange(rows.Select(ImportOf));
        }

        await foreach (var rows in portal.NewRowsAsync(Rows, ct))
        {
            var imports = await db.VpnImports.AsNoTracking().Among(import => import.Id, rows.Values("importId"))
                .Select(import => new { Import = import, Last = db.VpnImportRows.Where(row => row.ImportId == import.Id).Max(row => (int?)row.Number) })
                .ToDictionaryAsync(each => each.Import.Id, ct);
            var numbers = imports.ToDictionary(each => each.Key, each => each.Value.Last ?? 0);
            db.VpnImportRows.AddRange(
                rows.Under("importId", imports, "list").Select(each => RowOf(each.Row, each.Parent.Import, ++numbers[each.Parent.Import.Id])));
        }
    }

    private VpnImport ImportOf(PortalRow row) => new()
    {
        Id = row.Id,
        Portal = row.Key("userType") == "external"
            ? VpnPortals.External
            : VpnPortals.All.FirstOrDefault(name => name.Equals(row.Key("portalType"), StringComparison.OrdinalIgnoreCase))
                ?? run.Report.Unknown(Imports, row, "portalType", VpnPortals.Limited),
        FileName = row.Text("fileName"),
        ImportedBy = row.Actor("importedBy"),
        State = row.Named<ImportState>("status") ?? run.Report.Unknown(Imports, row, "status", ImportState.Pending),
        Notes = row.TextOrNull("notes"),
        CreatedAt = row.CreatedAt,
        UpdatedAt = row.UpdatedAt,
        ProcessedAt = row.TimeOrNull("processedAt"),
        ExpiresAt = row.TimeOrNull("expiresAt"),
    };

    private VpnImportRow RowOf(PortalRow row, VpnImport import, int number)
    {
        var state = row.Named<MatchState>("matchStatus") ?? run.Report.Unknown(Rows, row, "matchStatus", MatchState.Unmatched);
        var recordId = row.Flag("vpnAccountCreated") ? row.TextOrNull("vpnAccountId") : null;

        // The portal took any name as a match, and the name may have changed hands since.
        var entry = accounts.Find(row.Lower("adUsername")) is { } named && named.Email == row.Lower("adEmail") ? named : null;
        if (state is MatchState.Matched or MatchState.Proposed && recordId is null && import.IsInternal && entry is null)
        {
            run.Report.Note("Rows of VPN lists were matched to accounts that the directory does not show. Match them again.", row.Key("vpnUsername"));
            state = MatchState.Unmatched;
        }

        return new VpnImportRow
        {
            Id = row.Id,
            ImportId = import.Id,
            Number = number,
            Username = row.Key("vpnUsername"),
            Name = row.TextOrNull("fullName"),
            Email = row.Lower("email"),
            Notes = row.TextOrNull("notes"),

            // The file may have had a column of passwords.
            RawJson = OldSecrets.Json(row.TextOrNull("rawData")) is { } cells ? JsonSerializer.Serialize(cells) : null,
            State = state,
            IsLookedUp = true,
            DirectoryId = entry?.Id,
            DirectoryUsername = row.Lower("adUsername"),
            DirectoryName = row.TextOrNull("adDisplayName"),
            DirectoryEmail = row.Lower("adEmail"),
            Department = row.TextOrNull("adDepartment"),
            MatchedBy = row.Lower("matchedBy"),
            MatchedAt = row.TimeOrNull("matchedAt"),
            MatchNotes = row.TextOrNull("matchNotes"),
            RecordId = recordId,
            RecordCreatedAt = row.TimeOrNull("createdAt_vpn"),
            CreatedAt = row.CreatedAt,
            UpdatedAt = row.UpdatedAt,
        };
    }
}
