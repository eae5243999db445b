using System.Text.Json.Nodes;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;
using static Uar.Tests.Bulk.Users.DirectorySteps;

namespace Uar.Tests.Bulk.Users;

public sealed class SyncPruningTests
{
    private const int RunsKeptWhole = 10;

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task An_old_run_keeps_its_figures_and_only_the_rows_of_the_adopted(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        var admin = await campus.As("admin");
        var dry = await ManyRows.AddSyncRunAsync(campus.Site, daysAgo: 31, isDryRun: true, "planned");
        var real = await ManyRows.AddSyncRunAsync(campus.Site, daysAgo: 30, isDryRun: false, "adopted", "unchanged", "skipped");
        var recent = new List<string>();
        for (var day = 1; day < RunsKeptWhole; day++)
        {
            recent.Add(await ManyRows.AddSyncRunAsync(campus.Site, day, isDryRun: true, "unchanged"));
        }

        (await admin.PostAsync(Sync, new { dryRun = true })).Expect(200);
        await campus.SettleAsync();

        async Task<JsonArray> RowsAsync(string run) => (await campus.SyncAsync(run))["matches"]!.AsArray();
        Assert.True((bool)Assert.Single(await RowsAsync(real))!["wasAutoAssigned"]!);
        Assert.Empty(await RowsAsync(dry));
        await Assert.AllAsync(recent, async run => Assert.Equal("skipped_duplicate", $"{Assert.Single(await RowsAsync(run))!["action"]}"));
        var told = await campus.SyncAsync(real);
        Assert.Equal((2, 1, 1), ((int)told["matchedAccounts"]!, (int)told["unmatchedAD"]!, (int)told["autoAssigned"]!));
        var page = (await admin.GetAsync($"/admin/batch-accounts/{dry}")).Expect(200).Text;
        Assert.Contains("would adopt <strong>1</strong>", page);
        Assert.DoesNotContain("Carry it out", page);
        Assert.Contains("too old", (await admin.PostAsync(Sync, new { dryRunId = dry })).Expect(409)["error"]);
    }
}
