using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Members;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Bulk.TermImports;
using Uar.Core.Bulk.VpnImports;
using Uar.Core.Platform.Errors;

namespace Uar.Server.Commands;

internal static class RosterCommand
{
    private const string DayFirst = "day-first";
    private const string MonthFirst = "month-first";

    private static readonly RosterKind[] Kinds = [AccountRoster.Kind, MemberRoster.Kind, VpnRoster.Kind, TermRoster.Kind];

    // The other fields are printed only for a file that has their column.
    private static readonly string[] AlwaysPrinted = ["name", "email", "institution", "event", "expires", "notes"];

    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "A CSV, TSV or xlsx file" };
        var kind = new Option<string>("--kind") { Description = "What it lists", DefaultValueFactory = _ => Kinds[0].Name }
            .AcceptOnlyFromAmong([.. Kinds.Select(each => each.Name)]);
        var dates = new Option<string>("--dates") { Description = "How to read a date such as 03/04/2027" }.AcceptOnlyFromAmong(
            DayFirst, MonthFirst);
        var sheet = new Option<string>("--sheet")
        {
            Description = "The sheet to read [default: the one whose header fits best]",
            HelpName = "NAME",
        };
        var preview =
            new Command("preview", "Print a list's rows as JSON, as they would be imported. Needs no server.") { file, kind, dates, sheet };
        preview.SetAction(call => Preview(
            call.GetRequiredValue(file),
            Kinds.Single(each => each.Name == call.GetValue(kind)),
            new RosterChoices
            {
                Sheet = call.GetValue(sheet),
                DayOrder = call.GetValue(dates) switch { DayFirst => DayOrder.DayFirst, MonthFirst => DayOrder.MonthFirst, _ => null },
            }));
        return new Command("roster", "Lists of accounts, members, VPN users and terms.") { preview };
    }

    private static int Preview(string path, RosterKind kind, RosterChoices choices)
    {
        var roster = RosterReader.Read(Open(path), kind, choices);
        var doubt = choices.Sheet is { } asked && !asked.Equals(roster.Sheet, StringComparison.OrdinalIgnoreCase)
                ? $"The file has no sheet \"{asked}\" with rows."
            : roster.ColumnDoubt is not null ? $"{roster.ColumnDoubt} Name each column in a header row, as docs/rosters.md shows."
            : roster.DateDoubt is not null ? $"{roster.DateDoubt} Say which with --dates {DayFirst} or --dates {MonthFirst}."
            : null;
        if (doubt is not null)
        {
            throw RefusalException.Invalid(RosterFile.Field, doubt);
        }

        Print(roster);
        var remarks = roster.Notes.Select(note => $"note: {note}\n")
            .Concat(roster.Rejected.Select(row => $"Row {row.Number}: {row.Error}\n"));
        Console.Error.Write(string.Concat(remarks));
        return roster.Rejected.Any() ? ExitCodes.Failed : ExitCodes.Done;
    }

    private static RosterFile Open(string path)
    {
        try
        {
            using var stream = File.OpenRead(path);
            return RosterFile.From(path, stream);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw RefusalException.Invalid(
                RosterFile.Field, $"{path} cannot be read: {(Directory.Exists(path) ? "It is a folder." : error.Message)}");
        }
    }

    private static void Print(Roster roster)
    {
        var keys = roster.Kind.Columns.Except([PersonColumns.FirstName, PersonColumns.LastName])
            .Where(column => column.IsNeeded || AlwaysPrinted.Contains(column.Key) || roster.Columns.Any(each => each.Key == column.Key))
            .Select(column => column.Key).ToList();

        // As bytes, so that it is UTF-8 whatever the terminal's locale.
        using var output = Console.OpenStandardOutput();
        using var json = new Utf8JsonWriter(output, new() { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        json.WriteStartArray();
        foreach (var row in roster.Accepted)
        {
            json.WriteStartObject();
            keys.ForEach(key => json.WriteString(key, row[key]));
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.Flush();
        output.Write("\n"u8);
    }
}
