using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Uar.Benchmarks.Speed;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Tests.Support.Targets;

namespace Uar.Benchmarks.Scale;

/// <summary>
/// Gives an LDAP group to lists of people who are new to Uar, and makes the same changes with plain LDAP calls for comparison. A list is
/// timed from the admin's call until the batch has completed and no job is left.
/// </summary>
internal sealed class MembersBenchmark(IDirectoryFolder folder, GrowingSite site, DirectorySite served)
{
    private const int Interruptions = 5;
    private const int ValuesInOneWrite = 100;
    private const double Megabyte = 1024 * 1024;

    private int _people;

    public static async Task RunAsync()
    {
        using var folder = new ThrowAwayFolder();
        await RunAsync(folder);
    }

    public static async Task RunOnOpenLdapAsync()
    {
        await using var ldap = new BareOpenLdap();
        await RunAsync(new OpenLdapFolder(ldap));
    }

    private static async Task RunAsync(IDirectoryFolder folder)
    {
        await using var site = await GrowingSite.CreateAsync(DatabaseKind.Postgres);
        using var served = new DirectorySite(site, folder);
        await served.StartAsync(people: Interruptions + 1);
        await new MembersBenchmark(folder, site, served).MeasureAsync(Sizes.Of(10_000));
    }

    private async Task MeasureAsync(int size)
    {
        var (warmUp, few, many) = (AddPeople(size / 10), AddPeople(size / 10), AddPeople(size));
        var grantIds = new Queue<string>();
        for (var person = 0; person <= Interruptions; person++)
        {
            grantIds.Enqueue(await served.GiveAsync(person));
        }

        await ListAsync("warm-up", warmUp, () => InterruptAsync(grantIds.Dequeue()));
        var small = await ListAsync("few", few, () => Task.CompletedTask);
        List<(double Mail, double Revocation)> waits = [];
        var large = await ListAsync("many", many, async () =>
        {
            // The first interruption comes at once, while the list is being read. The others are spread over the batch's first two thirds.
            await using var db = Migrators.For(site.Database);
            while (grantIds.TryDequeue(out var id))
            {
                var done = size * waits.Count / (Interruptions + 1);
                await site.Site.WaitForAsync(
                    "some progress", async () => done == 0
                        || await db.Batches.AnyAsync(batch => batch.Total == size && batch.Succeeded >= done));
                waits.Add(await InterruptAsync(id));
            }
        });
        var (single, bundled) = (await BareAsync("single", many, 1), await BareAsync("bundled", many, ValuesInOneWrite));

        Console.WriteLine($"Bare calls with {ValuesInOneWrite} members in each write took {bundled:F1} s.");
        Scorecard.Print(
            Score.AtLeast($"{size:N0} members, by a bare write each and by a list ({single:F1} and {large.Time.TotalSeconds:F1} s), rate",
                single / large.Time.TotalSeconds, 0.5),
            Score.AtMost($"Ten times the rows ({small.Time.TotalSeconds:F1} and {large.Time.TotalSeconds:F1} s), times",
                large.Time / small.Time, 11),
            Score.AtMost($"Their peak memory ({small.Peak / Megabyte:F0} and {large.Peak / Megabyte:F0} MB), times",
                (double)large.Peak / small.Peak, 1.25),
            Score.AtMost($"A confirmation mail meanwhile, slowest of {Interruptions} in s", waits.Max(each => each.Mail), 2),
            Score.AtMost($"A revocation meanwhile, slowest of {Interruptions} in s", waits.Max(each => each.Revocation), 2));
    }

    private string[] AddPeople(int count) => [.. Enumerable.Range(0, count).Select(_ => folder.AddMember($"m{folder.Mark}{++_people}"))];

    private async Task<double> BareAsync(string name, string[] usernames, int inOneWrite)
    {
        var group = folder.AddGroup(name);
        return (await SideBySide.TimeAsync(
            () => Task.Run(() => Array.ForEach([.. usernames.Chunk(inOneWrite)], some => folder.Join(group, some)))))
            .TotalSeconds;
    }

    private async Task<(TimeSpan Time, long Peak)> ListAsync(string key, string[] people, Func<Task> meanwhile)
    {
        var (group, peak, others) = (await served.AddResourceAsync(key), 0L, Task.CompletedTask);
        var time = await SideBySide.TimeAsync(async () =>
        {
            var started = served.Admin.PostAsync($"/api/resources/{key}/members", new { people, until = "P20D", reason = "A class" });
            others = meanwhile();
            var id = JsonDocument.Parse(await started).RootElement.GetProperty("batchId").GetString();
            while (!await site.Db.Batches.AnyAsync(batch => batch.Id == id && batch.CompletedAt != null))
            {
                peak = Math.Max(peak, site.Site.ResidentBytes);
                await Task.Delay(TimeSpan.FromMilliseconds(50));
            }

            await site.SettleAsync();
        });
        await others;
        return folder.CountMembers(group) == people.Length
            ? (time, peak)
            : throw new InvalidOperationException($"The group {key} lacks members.");
    }

    private async Task<(double Mail, double Revocation)> InterruptAsync(string grantId)
    {
        var mail = await SideBySide.TimeAsync(site.Crowd.SubmitForLinkAsync);
        await using var db = Migrators.For(site.Database);
        var revocation = await SideBySide.TimeAsync(async () =>
        {
            await served.RevokeAsync(grantId);
            await site.Site.WaitForAsync("a removal", () => db.Grants.AnyAsync(grant => grant.Id == grantId && grant.RemovedAt != null));
        });
        return (mail.TotalSeconds, revocation.TotalSeconds);
    }
}
