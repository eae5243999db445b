using System.Diagnostics;
using System.Globalization;
using System.Text;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Errors;
using Uar.Tests.Bulk.Rosters;

namespace Uar.Benchmarks;

/// <summary>Times the reading of roster files. Fails if ten times the rows take more than twelve times as long.</summary>
internal static class RosterBenchmark
{
    private const int Few = RosterFile.MostRows / 10;
    private const int Runs = 15;
    private const int MostGrowth = 12;

    public static void Run()
    {
        Console.WriteLine($"Reading a list of accounts, median of {Runs} runs once warm");
        var growth = Math.Max(Measure("CSV", Csv), Measure("xlsx", TestWorkbook.Of));
        if (growth > MostGrowth)
        {
            throw new InvalidOperationException(
                $"Ten times the rows took {growth:F1} times as long, and {MostGrowth} is the most allowed.");
        }
    }

    private static double Measure(string format, Func<IEnumerable<object[]>, byte[]> write)
    {
        var (small, large, tooLong) = (write(Table(Few)), write(Table(Few * 10)), write(Table(Few * 40)));

        // Alternate the two sizes, so that changes in machine load affect both. The first half of the runs is warm-up.
        var times = Enumerable.Range(0, Runs * 2)
            .Select(_ => (Small: Time(() => Read(small, Few)), Large: Time(() => Read(large, Few * 10))))
            .ToList()[Runs..];
        var (few, many) = (Median(times.Select(each => each.Small)), Median(times.Select(each => each.Large)));
        var refusal = Median(Enumerable.Range(0, 3).Select(_ => Time(() => Refuse(tooLong))));
        Console.WriteLine($"{format,-5}{Few:N0} rows {few,6:F1} ms   {Few * 10:N0} rows {many,6:F1} ms   {many / few:F1} times   "
            + $"{Few * 40:N0} rows refused in {refusal:F0} ms");
        return many / few;
    }

    private static IEnumerable<object[]> Table(int rows) => Enumerable.Range(0, rows)
        .Select(number => new object[]
        {
            $"Zoë Müller {number:D6}", $"zoe.{number:D6}@college.test", $"College {number % 40}",
            "Workshop", new DateOnly(2027, 1, 1).AddDays(number % 90),
        })
        .Prepend(["Full name", "E-mail Address", "Institution", "Event", "Expires"]);

    private static byte[] Csv(IEnumerable<object[]> table) => Encoding.UTF8.GetBytes(string.Join("\r\n", table.Select(row =>
        string.Join(',', row.Select(cell => cell is DateOnly day ? day.ToString("M/d/yyyy", CultureInfo.InvariantCulture) : cell)))));

    private static void Read(byte[] file, int rows)
    {
        if (RosterReader.Read(new RosterFile("list", file), AccountRoster.Kind).Accepted.Count() != rows)
        {
            throw new InvalidOperationException("Not every row was accepted.");
        }
    }

    private static void Refuse(byte[] file)
    {
        try
        {
            RosterReader.Read(new RosterFile("list", file), AccountRoster.Kind);
        }
        catch (RefusalException)
        {
            return;
        }

        throw new InvalidOperationException("A list past the limit was read.");
    }

    private static double Time(Action work)
    {
        GC.Collect();
        var started = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(started).TotalMilliseconds;
    }

    private static double Median(IEnumerable<double> times)
    {
        var sorted = times.Order().ToList();
        return sorted[sorted.Count / 2];
    }
}
