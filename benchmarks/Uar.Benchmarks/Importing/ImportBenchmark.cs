using System.Diagnostics;
using Microsoft.EntityFrameworkCore;
using Npgsql;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Benchmarks.Importing;

/// <summary>
/// Runs <c>uar import portal</c> as a process of its own, over generated portals of two sizes, into both kinds of database.
/// </summary>
internal static class ImportBenchmark
{
    private const int People = 1000;
    private const double MostGrowth = 12;

    public static async Task RunAsync()
    {
        Console.WriteLine($"{"Into",-10}{"Rows",10}{"Time",10}{"Peak memory",14}");
        var growths = new List<double>();
        foreach (var kind in Enum.GetValues<DatabaseKind>())
        {
            var (empty, small, large) = (await TimeAsync(kind, 0), await TimeAsync(kind, People), await TimeAsync(kind, 10 * People));

            // Subtract the start-up time, which would make the growth look smaller than it is.
            growths.Add((large - empty) / (small - empty));
            Console.WriteLine($"Less the empty portal's time, ten times the rows take {growths[^1]:F1} times as long.");
        }

        if (growths.Max() > MostGrowth)
        {
            throw new InvalidOperationException($"Ten times the rows may take at most {MostGrowth} times as long.");
        }
    }

    private static async Task<TimeSpan> TimeAsync(DatabaseKind kind, int people)
    {
        await using var source = await ThrowAwayDatabase.CreateAsync();
        await using var site = kind == DatabaseKind.Postgres ? await ThrowAwayDatabase.CreateAsync() : null;
        var folder = Directory.CreateTempSubdirectory("uar-benchmark-");
        try
        {
            await using var portal = NpgsqlDataSource.Create(source.Settings.ConnectionString);
            var rows = await GeneratedPortal.FillAsync(portal, people);
            await using var db = Migrators.For(
                site?.Settings ?? new DatabaseSettings(kind, $"Data Source={Path.Combine(folder.FullName, "uar.db")};Pooling=false"));
            await PrepareAsync(db, people);

            var (time, peak) = await ImportAsync(source.Url, site?.Url, folder.FullName);
            if (await db.ImportedRows.CountAsync() is var imported && imported != rows)
            {
                throw new InvalidOperationException($"Only {imported} of {rows} rows were imported.");
            }

            Console.WriteLine($"{kind,-10}{rows,10}{time.TotalSeconds,8:F1} s{peak / 1_000_000,11} MB");
            return time;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>The built-in directory gets each person's account, as the portal would have made it.</summary>
    private static async Task PrepareAsync(UarDb db, int people)
    {
        await db.Database.MigrateAsync();
        db.BuiltInUsers.AddRange(Enumerable.Range(1, people).Select(person => new BuiltInUser
        {
            Username = $"person{person}",
            Name = $"Person {person}",
            Email = $"person{person}@example.org",
            Description = $"UAR | Request ID: AccessRequest{person}",
            Enabled = person % 10 != 5 && person % 20 > 1,
        }));
        await db.SaveChangesAsync();
    }

    private static async Task<(TimeSpan Time, long Peak)> ImportAsync(string portalUrl, string? siteUrl, string folder)
    {
        var start = Programs.Uar("import", "portal", "--from", portalUrl, "--data", folder);
        (start.WorkingDirectory, start.RedirectStandardError) = (folder, true);
        (start.Environment["DATABASE_URL"], start.Environment["INTERNAL_EMAIL_DOMAINS"]) = (siteUrl, "example.edu");
        var (watch, peak) = (Stopwatch.StartNew(), 0L);
        using var uar = Process.Start(start)!;
        var output = Task.WhenAll(uar.StandardOutput.ReadToEndAsync(), uar.StandardError.ReadToEndAsync());
        for (var exit = uar.WaitForExitAsync(); await Task.WhenAny(exit, Task.Delay(100)) != exit;)
        {
            peak = Math.Max(peak, PeakOf(uar));
        }

        return uar.ExitCode == 0
            ? (watch.Elapsed, peak)
            : throw new InvalidOperationException($"The import ended with code {uar.ExitCode}: {string.Concat(await output)}");
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // The process has just exited.
            return 0;
        }
    }
}
