using Uar.Core.Platform.Settings;

namespace Uar.Benchmarks.Scale;

/// <summary>Times every page, listing route and command by turns, on a site with 10,000 requests and on one with a million.</summary>
internal static class WideBenchmark
{
    private const int Turns = 3;
    private const int Listed = 10;
    private const double Target = 1.5;

    // A few milliseconds are noise, whatever their ratio.
    private const double LeastGapMs = 10;

    private static readonly MadeUpPerson Wanted = MadeUpPeople.Take(501).Last();

    private static readonly string[] Starts =
    [
        "/admin", "/", "/catalogue?search=quinn", $"/admin/search?q={Wanted.Username}",
        .. "requests people access users history audit resources reports".Split(' ')
        .Select(list => $"/admin/{list}?search={Wanted.Username}"),
    ];

    private static readonly string[][] Commands = [["doctor"], ["export", "site"], ["apply", "site", "--dry-run"]];

    public static async Task RunAsync()
    {
        await using var small = await GrowingSite.CreateAsync(DatabaseKind.Postgres);
        await using var large = await GrowingSite.CreateAsync(DatabaseKind.Postgres);
        await Task.WhenAll(WideSite.GrowAsync(small, 10_000), WideSite.GrowAsync(large, Sizes.Of(1_000_000)));
        using var few = await small.SignInAsync(WideSite.Admin);
        using var many = await large.SignInAsync(WideSite.Admin);
        var (ofSmall, ofLarge) = (await Crawler.FindAsync(few, Starts), await Crawler.FindAsync(many, Starts));
        List<Timing> timings = [];
        foreach (var shape in ofLarge.Keys.Intersect(ofSmall.Keys))
        {
            timings.Add(
                await TimeAsync(shape, () => Crawler.OpenAsync(few, ofSmall[shape]), () => Crawler.OpenAsync(many, ofLarge[shape])));
        }

        timings.Add(await TimeAsync("A whole request", small.Crowd.GoTheWholeWayAsync, large.Crowd.GoTheWholeWayAsync));
        foreach (var command in Commands)
        {
            timings.Add(await TimeAsync(
                $"uar {string.Join(' ', command)}", () => small.Site.CommandAsync(command), () => large.Site.CommandAsync(command)));
        }

        var downloads = timings.FindAll(each => Crawler.IsDownload(each.Name));
        timings.RemoveAll(downloads.Contains);
        var grown = timings.FindAll(each => each.Large > each.Small * Target && each.Large - each.Small > LeastGapMs);
        Console.WriteLine(
            $"{timings.Count} were timed, and {downloads.Count} exports. A page is given up after {Crawler.Patience.TotalSeconds} s.");
        Print("Exports of all rows", downloads.OrderByDescending(each => each.Large));
        Print("The slowest of the rest", timings.OrderByDescending(each => each.Large).Take(Listed));
        Print(
            $"All {grown.Count} that take over {Target} times as long, and {LeastGapMs} ms more",
            grown.OrderByDescending(each => each.Large));
        Console.WriteLine(
            $"The median on the large site is {timings.Select(each => each.Large).Order().ElementAt(timings.Count / 2):F0} ms.");
    }

    private static async Task<Timing> TimeAsync(string name, Func<Task> small, Func<Task> large)
    {
        var (few, many) = await SideBySide.MediansAsync(turns: 1, small, large);
        (few, many) = many < 1000 ? await SideBySide.MediansAsync(Turns, small, large) : (few, many);
        return new Timing(name, few, many);
    }

    private static void Print(string title, IEnumerable<Timing> timings)
    {
        Console.WriteLine($"{title} (ms on the small site, ms on the large one, times):");
        foreach (var (name, small, large) in timings)
        {
            Console.WriteLine($"{small,8:F0}{large,8:F0}{large / small,8:F1}  {name}");
        }
    }

    private sealed record Timing(string Name, double Small, double Large);
}
