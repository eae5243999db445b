using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;

namespace Uar.Benchmarks.Scale;

/// <summary>
/// Reviews 50,000 grants of 100 resources, once by their owners and once by 5,000 managers. A review is timed from the admin's call until
/// each reviewer has their mail.
/// </summary>
internal sealed class ReviewsBenchmark(GrowingSite site, Visitor admin)
{
    private const int RowsOfOwner = 500;
    private const int RowsOfManager = 10;
    private const double Megabyte = 1024 * 1024;

    private static readonly int Grants = Sizes.Of(50_000);
    private static readonly int Resources = Grants / RowsOfOwner;

    private static readonly string[] Tables =
    [
        "BuiltInUsers", "BuiltInMemberships", "People", "Identities", "Accounts", "Requests", "Grants", "Assignments", "AssignmentSources",
    ];

    public static async Task RunAsync()
    {
        await using var site = await GrowingSite.CreateAsync(DatabaseKind.Postgres);
        await site.Site.StartAsync();

        // The site's one admin also owns the first resource.
        using var admin = await site.SignInAsync("director");
        var benchmark = new ReviewsBenchmark(site, admin);
        var all = await benchmark.FillAsync(await site.ApprovedSampleAsync(admin, until: "P200D"));

        var few = await benchmark.OpenAsync(["lab-0"], "owners", reviewers: 1);
        var tenth = await benchmark.OpenAsync(all[..Math.Max(1, Resources / 10)], "owners", reviewers: Math.Max(1, Resources / 10));

        // All copied holders are in the groups of campus-lab, so including it makes the review search large groups for members without a
        // grant. Its only row goes to the admin, so it adds no reviewer.
        var many = await benchmark.OpenAsync([.. all, "campus-lab"], "owners", reviewers: Resources);
        var byManagers = await benchmark.OpenAsync(all, "manager", reviewers: Grants / RowsOfManager);
        var page = await SideBySide.CompareAsync(
            $"A page of {RowsOfOwner} rows, in a review of as many and of {Grants:N0}", turns: 41,
            () => admin.GetAsync($"/reviews/{few.Id}"), () => admin.GetAsync($"/reviews/{many.Id}"), target: 1.5);
        var (small, large) = (await benchmark.ExportAsync(tenth.Id), await benchmark.ExportAsync(many.Id));

        Console.WriteLine($"Evidence of a tenth of the rows took {small.Seconds:F1} s, and of all {large.Seconds:F1} s, for {large.Size / Megabyte:F1} MB.");
        Scorecard.Print(
            Score.AtMost(
                $"{Grants:N0} grants for {Resources} owners, until each has a mail ({many.Answered:F1} s until the answer), s",
                many.Seconds, 60),
            Score.AtMost(
                $"The same for {Grants / RowsOfManager:N0} managers ({byManagers.Answered:F1} s until the answer), s",
                byManagers.Seconds, 60),
            page,
            Score.AtMost($"Peak memory for those two files ({small.Peak / Megabyte:F0} and {large.Peak / Megabyte:F0} MB), times",
                (double)large.Peak / small.Peak, 1.25));
    }

    /// <returns>The keys of the resources.</returns>
    private async Task<string[]> FillAsync(string sample)
    {
        var people = MadeUpPeople.Take(Grants).ToList();
        await site.Db.BuiltInUsers.ExecuteUpdateAsync(set => set.SetProperty(user => user.Enabled, true));
        await site.Copier.BeginAsync(Grants);
        await site.Copier.CopyAsync(sample, "n > 0", Tables, new()
        {
            ["Grants.ResourceKey"] = $"'lab-' || (n % {Resources})",
            ["BuiltInUsers.Manager"] = $"(SELECT boss.logon FROM copies boss WHERE boss.n = copies.n % {Grants / RowsOfManager} + 1)",
        });

        string[] keys = [.. Enumerable.Range(0, Resources).Select(number => $"lab-{number}")];
        foreach (var (number, key) in keys.Index())
        {
            string[] owners = [$"user:{(number == 0 ? "director" : people[number].Username)}"];
            await admin.PostAsync("/api/resources", new { key, name = key, owners });
        }

        await site.Copier.TidyAsync();
        return keys;
    }

    private async Task<(string Id, double Answered, double Seconds)> OpenAsync(string[] resources, string who, int reviewers)
    {
        var (earlier, id, answered) = (site.Mail.Received, "", TimeSpan.Zero);
        var time = await SideBySide.TimeAsync(async () =>
        {
            var order = new { name = "A review", resources, reviewers = new[] { who }, due = "P14D", onSilence = "keep" };
            answered = await SideBySide.TimeAsync(async () =>
                id = JsonDocument.Parse(await admin.PostAsync("/api/reviews", order)).RootElement.GetProperty("id").GetString()!);
            foreach (var told in Enumerable.Range(1, reviewers))
            {
                await site.Site.WaitForAsync($"mail {told}", () => Task.FromResult(site.Mail.Received - earlier >= told));
            }
        });
        await site.SettleAsync();
        await site.Copier.TidyAsync();
        return site.Mail.Received - earlier == reviewers
            ? (id, answered.TotalSeconds, time.TotalSeconds)
            : throw new InvalidOperationException($"{reviewers} reviewers got {site.Mail.Received - earlier} mails.");
    }

    /// <summary>Measures the evidence download. Restarts the server first, since opening a review leaves its memory use high.</summary>
    private async Task<(double Seconds, long Size, long Peak)> ExportAsync(string id)
    {
        await site.Site.RestartAsync();
        var (download, peak) = (admin.SizeOfAsync($"/api/reviews/{id}/evidence"), 0L);
        var time = await SideBySide.TimeAsync(async () =>
        {
            while (!download.IsCompleted)
            {
                peak = Math.Max(peak, site.Site.ResidentBytes);
                await Task.Delay(TimeSpan.FromMilliseconds(50));
            }
        });
        return (time.TotalSeconds, await download, peak);
    }
}
