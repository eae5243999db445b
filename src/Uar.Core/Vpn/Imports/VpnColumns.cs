using Uar.Core.Errors;
using Uar.Core.Rosters;
using Uar.Core.Storage;

namespace Uar.Core.Vpn.Imports;

/// <summary>One person of a list, as it was read.</summary>
/// <param name="Number">The row's place in its file.</param>
public sealed record VpnEntry(int Number, string? Username, string? Name, string? Email, string? Notes, string? RawJson);

/// <summary>Which of a table's columns holds what, counted from 0.</summary>
/// <param name="Surname">Is put after the name.</param>
public sealed record VpnColumns(int? Username, int? Name, int? Surname, int? Email, int? Notes)
{
    // A heading takes the first meaning that fits, so "User e-mail" is an address and "Username" is not a name.
    private static readonly (string Meaning, string[] Parts)[] Meanings =
    [
        (nameof(Email), ["mail"]),
        (nameof(Notes), ["note", "comment"]),
        (nameof(Surname), ["lastname", "surname", "familyname"]),
        (nameof(Name), ["fullname", "displayname", "firstname", "givenname"]),
        (nameof(Username), ["user", "member", "login", "vpnname", "accountname"]),
        (nameof(Name), ["name"]),
    ];

    /// <summary>Without a heading for the username, the first column that has no other meaning holds it, or else the address does.</summary>
    public static VpnColumns Guess(Table table)
    {
        var meanings = table.Headers.Select(header => string.Concat(header.Where(char.IsLetterOrDigit)))
            .Select(letters => Meanings.FirstOrDefault(rule => rule.Parts.Any(part => letters.Contains(part, StringComparison.OrdinalIgnoreCase))))
            .Select(rule => (string?)rule.Meaning).ToList();
        int? First(string? meaning) => meanings.IndexOf(meaning) is >= 0 and var index ? index : null;
        var username = First(nameof(Username)) ?? First(null) ?? First(nameof(Email)) ?? 0;
        return new VpnColumns(username, First(nameof(Name)), First(nameof(Surname)), First(nameof(Email)), First(nameof(Notes)));
    }

    public IReadOnlyList<VpnEntry> Read(Table table)
    {
        if (Username is null || new[] { Username, Name, Surname, Email, Notes }.Any(column => column < 0 || column >= table.Headers.Count))
        {
            throw RefusalException.Invalid("usernameColumn", "Choose among the file's columns, and one for the VPN username.");
        }

        return [.. table.Rows.Select(row => EntryOf(row, table.Headers))];
    }

    private VpnEntry EntryOf(TableRow row, IReadOnlyList<string> headers)
    {
        string? Cell(int? column) => column is { } index ? row.Cells[index] : null;
        var raw = headers.Zip(row.Cells).DistinctBy(cell => cell.First).ToDictionary(cell => cell.First, cell => cell.Second);
        return new VpnEntry(row.Number, Cell(Username), $"{Cell(Name)} {Cell(Surname)}".Trim(), Cell(Email), Cell(Notes), StoredJson.Write(raw));
    }
}
