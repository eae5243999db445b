using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;

namespace Uar.Benchmarks.Scale;

/// <summary>Takes one request at a time through all its steps, while 1,000 or 100,000 others wait for a director.</summary>
internal static class StepsBenchmark
{
    private const int Turns = 100;

    private static readonly string[] Tables = ["Requests", "Instances", "Tasks", "TaskAudiences", "Bookmarks", "Links", "History"];

    public static async Task RunAsync()
    {
        await using var small = await GrowingSite.CreateAsync(DatabaseKind.Postgres);
        await using var large = await GrowingSite.CreateAsync(DatabaseKind.Postgres);
        await Task.WhenAll(GrowAsync(small, SideBySide.Small), GrowAsync(large, SideBySide.Large));

        await SideBySide.MediansAsync(Turns, () => TakeStepsAsync(small), () => TakeStepsAsync(large));
        var score = await SideBySide.CompareAsync(
            "The steps of a request", Turns, () => TakeStepsAsync(small), () => TakeStepsAsync(large), 1.2);
        Console.WriteLine(
            $"Medians of {Turns} requests beside {await WaitingAsync(small):N0} and {await WaitingAsync(large):N0} waiting instances.");
        Scorecard.Print(score);
    }

    private static Task TakeStepsAsync(GrowingSite site) => site.Crowd.GoTheWholeWayAsync();

    private static Task<int> WaitingAsync(GrowingSite site) => site.Db.Instances.CountAsync(instance => instance.EndedAt == null);

    private static async Task GrowAsync(GrowingSite site, int size)
    {
        await site.Site.StartAsync();
        var sample = await site.WaitingSampleAsync();
        await site.Copier.BeginAsync(size);
        await site.Copier.CopyAsync(sample, $"n < {size}", Tables);
        await site.Copier.TidyAsync();
    }
}
