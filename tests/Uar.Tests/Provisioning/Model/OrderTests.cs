using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Provisioning.Model;

public sealed class OrderTests
{
    private const string WaitsForLock = """
        SELECT 1 AS "Value" FROM pg_locks WHERE locktype = 'advisory' AND NOT granted
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
        """;

    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    [Fact]
    public async Task A_removal_on_one_node_waits_for_the_giving_on_another_and_the_person_ends_without_access()
    {
        await using var first = await ModelSite.StartAsync(DatabaseKind.Postgres);
        await using var second = await TestSite.StartAsync(new SiteSetup
        {
            Settings = new(first.Site.Setup.Settings) { ["DATABASE_URL"] = first.Site.DatabaseUrl },
        });
        var (ann, admin) = (await first.Campus.Directory.AddUserAsync("ann"), await second.SignInAsync("admin"));
        var (adding, goOn) = (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), new TaskCompletionSource());
        first.Directory.BeforeCall = call =>
            (call.AddsMember && adding.TrySetResult() ? goOn.Task : Task.CompletedTask).Wait(TimeSpan.FromMinutes(1));
        Task<Grant> ReadAsync() => second.DbAsync(db => db.Grants.SingleAsync());

        var id = await first.GiveAsync(ann, "files", TimeSpan.Zero, Day);
        await Eventually.TrueAsync(() => adding.Task.IsCompleted);
        (await admin.PostAsync($"/api/grants/{id}/revoke", new { reason = "A slip" })).Expect(200);

        // Without the lock, the second node would find no member, and call the removal confirmed just before she is added.
        await Eventually.TrueAsync(() => second.DbAsync(db => db.Database.SqlQueryRaw<int>(WaitsForLock).AnyAsync()));
        Assert.Null((await ReadAsync()).RemovedAt);
        goOn.SetResult();
        await first.Campus.SettleAsync();

        Assert.Empty(await first.HeldByAsync(ann));
        Assert.NotNull((await ReadAsync()).RemovedAt);
    }

    [Fact]
    public async Task An_opening_that_keeps_failing_holds_up_no_removal_of_the_same_person_at_the_same_endpoint()
    {
        await using var site = await ModelSite.StartAsync(DatabaseKind.Sqlite);
        var ann = await site.Campus.Directory.AddUserAsync("ann");
        var files = await site.GiveAsync(ann, "files", TimeSpan.Zero, Day);
        await site.Campus.SettleAsync();
        Assert.Equal([("ann", "files")], site.Hub.Open());
        site.Hub.Answer = resource => resource == "servers" ? HubAnswer.Fails : HubAnswer.Works;

        await site.GiveAsync(ann, "servers", TimeSpan.Zero, Day);
        (await site.RevokeAsync(files)).Expect(200);

        await Eventually.TrueAsync(() =>
            site.Site.DbAsync(db => db.Grants.AnyAsync(grant => grant.Id == files && grant.RemovedAt != null)));
        Assert.Empty(site.Hub.Open());
    }
}
