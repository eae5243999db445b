using Microsoft.EntityFrameworkCore;
using Uar.Core.Reconciliation.Sync;
using Uar.Core.Settings;
using Uar.Tests.Support;
using static Uar.Tests.Users.DirectorySteps;

namespace Uar.Tests.Users;

public sealed class SyncPruningTests
{
    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task An_old_run_keeps_its_figures_and_only_the_rows_of_the_adopted(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        var admin = await campus.As("admin");
        var dry = await AddRunAsync(campus, daysAgo: 31, isDryRun: true, SyncAction.Planned);
        var real = await AddRunAsync(campus, daysAgo: 30, isDryRun: false, SyncAction.Adopted, SyncAction.Unchanged, SyncAction.Skipped);
        for (var day = 1; day < PruneSyncs.RunsKeptWhole; day++)
        {
            await AddRunAsync(campus, day, isDryRun: true, SyncAction.Unchanged);
        }

        var latest = (await admin.PostAsync(Sync, new { dryRun = true })).Expect(200).Json["data"]!["syncId"]!.ToString();
        await campus.SettleAsync();

        var left = await campus.Site.DbAsync(db => db.SyncRows.Where(row => row.RunId != latest).ToListAsync());
        Assert.Equal(SyncAction.Adopted, Assert.Single(left, row => row.RunId == real || row.RunId == dry).Action);
        Assert.Equal(PruneSyncs.RunsKeptWhole - 1, left.Count(row => row.Action == SyncAction.Unchanged));
        var told = (await admin.GetAsync($"{Sync}?action=details&syncId={real}")).Expect(200).Json["data"]!["sync"]!;
        Assert.Equal((2, 1, 1), ((int)told["matchedAccounts"]!, (int)told["unmatchedAD"]!, (int)told["autoAssigned"]!));
        var page = (await admin.GetAsync($"/admin/sync/{dry}")).Expect(200).Text;
        Assert.Contains("<strong>1 person</strong>", page);
        Assert.DoesNotContain("Carry it out", page);
        Assert.Contains("too old", (await admin.PostAsync(Sync, new { dryRunId = dry })).Expect(409)["error"]);
    }

    private static Task<string> AddRunAsync(Campus campus, int daysAgo, bool isDryRun, params SyncAction[] actions) => campus.Site.DbAsync(async db =>
    {
        var run = new SyncRun
        {
            IsDryRun = isDryRun,
            Reason = "Earlier",
            StartedBy = "admin",
            StartedById = "",
            Channel = "studio",
            StartedAt = campus.Site.Clock.GetUtcNow().AddDays(-daysAgo),
            IsRunning = null,
            State = SyncRunState.Completed,
            Accounts = actions.Length,
        };
        db.SyncRuns.Add(run);
        db.SyncRows.AddRange(actions.Select(action => new SyncRow
        {
            RunId = run.Id,
            DirectoryId = $"{action}",
            Username = "someone",
            Name = "Some One",
            Email = "someone@example.edu",
            Action = action,
            At = run.StartedAt,
        }));
        await db.SaveChangesAsync();
        return run.Id;
    });
}
