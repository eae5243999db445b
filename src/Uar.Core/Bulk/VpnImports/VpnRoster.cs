using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.VpnImports;

/// <summary>One person of a list, as it was read.</summary>
/// <param name="Number">The row's place in its file.</param>
public sealed record VpnEntry(int Number, string? Username, string? Name, string? Email, string? Notes, string? RawJson);

/// <summary>The columns of a list of VPN users.</summary>
public static class VpnRoster
{
    public static readonly RosterKind Kind = new(
        "vpn",
        [
            new(
                "username", "VPN username",
                "user, member, login, vpn name, vpn user, account name, user id, usernames, login name, net id, sAMAccountName")
            {
                Type = CellType.Username,
                IsNeeded = true,

                // A bare "ID" mostly numbers the rows, as in the results of a form.
                Hint = "username|login|^(net|student|u)id$|^account$",
                StandIn = PersonColumns.Email.Key,
                Help = "Without this column, the address is the username.",
            },
            PersonColumns.Name,
            PersonColumns.FirstName,
            PersonColumns.LastName,
            PersonColumns.Email with { Help = "Guests need one. Name <address> works too." },
            new("notes", "Notes", "note, comment, comments, remark, remarks") { Type = CellType.Lines, Help = "Kept with the record." },
        ])
    {
        Check = Check,
        Identities = row => [("VPN name", row["username"])],
    };

    /// <summary>The accepted rows.</summary>
    public static IReadOnlyList<VpnEntry> EntriesOf(Roster roster) =>
    [
        .. roster.Accepted.Select(row => new VpnEntry(
            row.Number,
            row["username"],
            row["name"],
            row["email"],
            row["notes"],
            StoredJson.Write(roster.Columns.Select(column => column.Title).Zip(row.Cells).DistinctBy(cell => cell.First).ToDictionary()))),
    ];

    private static void Check(RosterRow row)
    {
        var username = VpnFields.Username(row["username"]);
        VpnFields.Name(row["name"] ?? username);
    }
}
