using System.Globalization;
using Uar.Core.Access.Terms;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Bulk.TermImports;
using Uar.Core.Bulk.VpnImports;

namespace Uar.Tests.Bulk.Rosters;

/// <summary>A clean list of one kind. Its headers are the columns' keys, and its cells are the values that must be read.</summary>
/// <param name="OtherHeaders">The same headers as people write them.</param>
internal sealed record SampleList(RosterKind Kind, string[] Header, string[][] Rows, string[][] OtherHeaders)
{
    public static readonly SampleList AccountList = new(
        AccountRoster.Kind,
        ["name", "email", "institution", "event", "expires"],
        [
            ["Zoë Müller", "zoe@college.test", "École d’été", "Robots; day 1", "2027-03-14"],
            ["Wei Chen", "wei@example.edu", "College of Arts, Davis", "The \"big\" one", "2027-04-03"],
            ["Seán O'Brien", "sean.o'brien@college.test", "", "\"Spring\" fair", "2027-12-01"],
        ],
        [
            ["Full name", "E-mail Address", "Organisation", "Event name", "Expiry Date"],
            ["Guest_Name *", "Email (e.g. a@b.test)", "Home institution", "Reason", "Access until (YYYY-MM-DD)"],
        ]);

    public static readonly SampleList VpnList = new(
        VpnRoster.Kind,
        ["username", "name", "email", "notes"],
        [
            ["zmuller", "Zoë Müller", "zoe@college.test", "Lab 3; €20, paid"],
            ["007", "Wei Chen", "wei@example.edu", "Two\nlines"],
            ["s.obrien", "Seán O'Brien", "sean@college.test", ""],
        ],
        [["User Name", "Full name", "E-mail Address", "Comments"], ["NetID", "Display name", "Student e-mail", "Remarks:"]]);

    public static readonly SampleList TermList = new(
        TermRoster.Kind,
        ["name", "start", "end"],
        [["Winter 2027", "2027-01-04", "2027-03-19"], ["Spring, 2027", "2027-03-29", "2027-06-11"], ["Été 2027", "2027-07-01", "2027-09-03"]],
        [["Term", "Start Date", "End Date"], ["Quarter name", "First day of classes", "Last day"]]);

    public static readonly SampleList[] All = [AccountList, VpnList, TermList];

    public string[][] Table => [Header, .. Rows];

    public static string Text(IEnumerable<IEnumerable<string>> table, char separator = ',', string end = "\n", bool quoteAll = false) =>
        string.Concat(table.Select(row => string.Join(separator, row.Select(cell =>
            quoteAll || cell.AsSpan().ContainsAny(separator, '"', '\n')
                ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
                : cell)) + end));

    public Roster Read(string text, RosterChoices? choices = null) => RosterReader.Read(RosterFile.Pasted(text), Kind, choices);

    public Roster Read(byte[] file, RosterChoices? choices = null) => RosterReader.Read(new RosterFile("list", file), Kind, choices);

    public string[][] WithCells(Func<string, string> write) => [.. Table.Select(row => row.Select(write).ToArray())];

    public object[][] WithDays(Func<DateOnly, object> write) =>
        [.. Table.Select(row => row.Select(cell => DateOnly.TryParseExact(cell, "O", out var day) ? write(day) : cell).ToArray())];

    public IEnumerable<IEnumerable<string>> WithDays(string format) =>
        WithDays(day => day.ToDateTime(TimeOnly.MinValue).ToString(format, CultureInfo.InvariantCulture)).Select(row => row.Cast<string>());

    /// <summary>Fails unless the roster holds exactly this list.</summary>
    public void AssertIs(Roster roster)
    {
        Assert.Null(roster.Doubt);
        Assert.Empty(roster.Rejected.Select(row => row.Error));
        Assert.Equal(Rows, roster.Rows.Select(row => Header.Select(key => row[key] ?? "").ToArray()));
    }
}
