using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.VpnImports;
using Uar.Core.Platform.Authorization;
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
            var imports = await db.VpnImports.Among(import => import.Id, rows.Values("importId"))
                .ToDictionaryAsync(import => import.Id, ct);
            db.VpnImportRows.AddRange(rows.Under("importId", imports, "list").Select(each => RowOf(each.Row, each.Parent)).ToList());
        }
    }

    private VpnImport ImportOf(PortalRow row) => new()
    {
        Id = row.Id,
        Portal = row.Key("userType") == "external"
            ? VpnPortals.External
            : VpnPortals.All.FirstOrDefault(name => name.Equals(row.Key("portalType"), StringComparison.OrdinalIgnoreCase))
                ?? run.Report.Unknown(Imports, row, "portalType", VpnPortals.Limited),
        Description = row.Text("fileName"),
        CreatedBy = row.Actor("importedBy"),
        Channel = Channels.Imported,
        State = row.Key("status") == "completed" ? BatchState.Completed : BatchState.Planned,
        Status = row.Named<ImportState>("status") ?? run.Report.Unknown(Imports, row, "status", ImportState.Pending),
        Notes = row.TextOrNull("notes"),
        CreatedAt = row.CreatedAt,
        UpdatedAt = row.UpdatedAt,
        ProcessedAt = row.TimeOrNull("processedAt"),
        ExpiresAt = row.TimeOrNull("expiresAt"),
    };

    private VpnImportRow RowOf(PortalRow row, VpnImport import)
    {
        var state = row.Named<MatchState>("matchStatus") ?? run.Report.Unknown(Rows, row, "matchStatus", MatchState.Unmatched);
        var recordId = row.Flag("vpnAccountCreated") ? row.TextOrNull("vpnAccountId") : null;

        // The portal took any name as a match, and the name may have changed hands since.
        var entry = accounts.Find(row.Lower("adUsername")) is { } named && named.Email == row.Lower("adEmail") ? named : null;
        if (state is MatchState.Matched or MatchState.Proposed && recordId is null && import.IsInternal && entry is null)
        {
            run.Report.Note(
                "Rows of VPN lists were matched to accounts that the directory does not show. Match them again.", row.Key("vpnUsername"));
            state = MatchState.Unmatched;
        }

        import.Succeeded += recordId is null ? 0 : 1;
        return new VpnImportRow
        {
            Id = row.Id,
            BatchId = import.Id,
            Number = ++import.Total,
            Username = row.Key("vpnUsername"),
            Name = row.TextOrNull("fullName") ?? "",
            Email = row.Lower("email"),
            Notes = row.TextOrNull("notes"),

            // The file may have had a column of passwords.
            RawJson = OldSecrets.Json(row.TextOrNull("rawData")) is { } cells ? JsonSerializer.Serialize(cells) : null,
            State = recordId is not null ? BatchRowState.Done : state == MatchState.NoMatch ? BatchRowState.Skipped : BatchRowState.Planned,
            Match = state,
            IsLookedUp = true,
            DirectoryId = entry?.Id,
            DirectoryUsername = row.Lower("adUsername"),
            DirectoryName = row.TextOrNull("adDisplayName"),
            DirectoryEmail = row.Lower("adEmail"),
            Department = row.TextOrNull("adDepartment"),
            MatchedBy = row.Lower("matchedBy"),
            MatchedAt = row.TimeOrNull("matchedAt"),
            MatchNotes = row.TextOrNull("matchNotes"),
            MadeId = recordId,
            MadeAt = row.TimeOrNull("createdAt_vpn"),
            InvitedAt = recordId is null ? null : row.UpdatedAt,
            CreatedAt = row.CreatedAt,
            UpdatedAt = row.UpdatedAt,
        };
    }
}
