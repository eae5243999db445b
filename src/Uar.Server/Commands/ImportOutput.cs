using System.Diagnostics;
using Spectre.Console;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Portal.Importing;

namespace Uar.Server.Commands;

/// <summary>An import's progress and report, on the console.</summary>
internal static class ImportOutput
{
    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(5);

    /// <summary>A bar on a terminal; otherwise plain lines on standard error, so that the report alone can be kept.</summary>
    public static Task<ImportReport> WithProgressAsync(Func<Action<TableCount>, Task<ImportReport>> import)
    {
        if (!Console.IsOutputRedirected)
        {
            return AnsiConsole.Progress().AutoClear(true).StartAsync(bars =>
            {
                var bar = bars.AddTask("Reading the directory");
                return import(table => bar.Description(table.Name.EscapeMarkup()).MaxValue(table.In + 1).Value(table.Accounted));
            });
        }

        var sinceLine = Stopwatch.StartNew();
        return import(table =>
        {
            if (table.In > 0 && (table.Accounted == 0 || sinceLine.Elapsed >= BetweenLines))
            {
                Console.Error.WriteLine(table.Accounted == 0 ? $"Reading {table.Name} ({table.In})" : $"  {table.Accounted} of {table.In}");
                sinceLine.Restart();
            }
        });
    }

    public static void Print(ImportReport report, SiteSettings site)
    {
        Console.WriteLine();
        PrintLine("Table", "In", "Imported", "Already there", "Left out");
        foreach (var table in report.Tables)
        {
            PrintLine(table.Name, table.In, table.Imported, table.AlreadyThere, table.LeftOut.Values.Sum());
            foreach (var (reason, rows) in table.LeftOut)
            {
                Console.WriteLine($"    {rows} left out: {Plain(reason)}");
            }
        }

        var imported = report.Tables.Sum(table => table.Imported);
        PrintLine(
            "Total", report.Tables.Sum(table => table.In), imported, report.Tables.Sum(table => table.AlreadyThere),
            report.Tables.Sum(table => table.LeftOut.Values.Sum()));
        foreach (var note in report.Notes)
        {
            var more = note.Count > note.Examples.Count ? $" ({note.Count} in all)" : "";
            Console.WriteLine(
                $"\nNote: {Plain(note.Text)}" + (note.Examples.Count > 0 ? $"\n  {Plain(string.Join(", ", note.Examples))}{more}" : ""));
        }

        PrintOverdue(report.Overdue, site);
        Console.WriteLine();
        Console.WriteLine(
            report.IsDryRun ? "This was a dry run: nothing was imported."
            : imported == 0 ? "There were no new rows."
            : "The import is complete. No mail was sent, and nothing was written to the directory.");
    }

    private static void PrintOverdue(Paged<OverdueGrant> overdue, SiteSettings site)
    {
        if (overdue.Total == 0)
        {
            return;
        }

        Console.WriteLine(
            $"\nAccess past its end ({overdue.Total}). It stays as it is until an admin settles it at /admin/access/overdue:");
        foreach (var grant in overdue.Items)
        {
            Console.WriteLine(Plain(
                FormattableString.Invariant($"  {site.LastDay(grant.Since):yyyy-MM-dd}  {grant.Person} ({grant.Name}), {grant.Resource}")));
        }

        if (overdue.Total > overdue.Items.Count)
        {
            Console.WriteLine($"  and {overdue.Total - overdue.Items.Count} more");
        }
    }

    private static void PrintLine(string table, object rowsIn, object imported, object alreadyThere, object leftOut) =>
        Console.WriteLine($"{table,-26}{rowsIn,10}{imported,10}{alreadyThere,15}{leftOut,10}");

    /// <summary>Replaces control characters, so that imported text cannot send escape sequences to the terminal.</summary>
    private static string Plain(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));
}
