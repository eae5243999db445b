using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Leavers;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Vpn;
using Uar.Server.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

/// <summary>Release 0.1.0 knew people and groups by name. These tests age its recording, as some years of use would.</summary>
public sealed class FirstReleaseTests
{
    private static readonly ReleaseFolder Release = new("0.1.0");

    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    public async Task A_name_that_is_nobodys_or_a_newcomers_is_kept_without_power_and_listed_for_handover(DatabaseKind database)
    {
        await using var outside = await OutsideSystems.StartAsync();
        await using var campus = await UpgradeAsync(database, outside, new WatchedDirectory(), async (db, saved) =>
        {
            // Nobody is named ghost. The account jsmith is younger than the rows that name it, and that of the deputy was made anew.
            await RunAsync(db, $"""
                UPDATE "BuiltInUsers" SET "Username" = 'jsmith', "CreatedAt" = (SELECT MAX("ExpiresAt") FROM "Sessions")
                    WHERE "Username" = 'unnoticed';
                UPDATE "Resources" SET "Approvers" = {List(db, "user:ghost", "user:jsmith", "user:approver")} WHERE "Key" = 'backups';
                UPDATE "TaskAudiences" SET "Name" = 'user:jsmith', "Inbox" = 'user:jsmith'
                    WHERE "TaskId" IN {TasksOf(saved, "with sponsor")};
                UPDATE "Requests" SET "Sponsor" = 'jsmith' WHERE "Id" = '{saved.Requests["with sponsor"]}';
                UPDATE "Requests" SET "Sponsor" = 'ghost' WHERE "Username" IN ('renewal-queued', 'not-renewed') AND "Sponsor" IS NOT NULL;
                UPDATE "BuiltInUsers" SET "Id" = '{Guid.NewGuid()}' WHERE "Username" = 'stand-in';
                """);
        });
        var site = new SiteInUse(campus, outside, SavedSite.Read(Release, database));
        await site.SettleAsync();

        var backups = await site.GetAsync("/api/resources/backups");
        Assert.Equal(["user:ghost", "user:jsmith", "user:approver"], backups.List("approvers").Select(each => $"{each}"));
        var asked = await campus.AskAsAsync(
            "student", "temporary", new { resource = "backups", purpose = "A", justification = "B", duration = "P1D" });
        await site.SettleAsync();
        (await campus.DecideAsync("jsmith", asked)).Expect(403);
        (await campus.DecideAsync("jsmith", site.Requests["with sponsor"], "rejected")).Expect(403);
        (await campus.DecideAsync("stand-in", site.Requests["with deputy"])).Expect(403);
        await site.ApproveAsync("approver", asked);

        var (ghost, jsmith) = (await DutiesOfUnknownAsync(campus, "ghost"), await DutiesOfUnknownAsync(campus, "jsmith"));
        Assert.Equal(("backups", 2), (Assert.Single(ghost.Resources).Key, ghost.Sponsored));
        Assert.Equal(("backups", 1), (Assert.Single(jsmith.Resources).Key, jsmith.Tasks));
        await site.AssertHasAsync("renewal-queued", "research-cluster", "cluster-winter-2027");
        await campus.Site.WaitForMailAsync("admin@example.edu", "ghost (ghost)");
    }

    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    public async Task A_group_that_has_another_name_by_now_stays_unbound_and_its_removals_are_blocked(DatabaseKind database)
    {
        await using var outside = await OutsideSystems.StartAsync();
        await using var campus = await UpgradeAsync(database, outside, new WatchedDirectory(), async (db, _) =>
        {
            // A live grant gives "sandbox". Removals are queued for an ended grant of "archive" and an extra member of "studio".
            foreach (var group in new[] { "sandbox", "archive", "studio" })
            {
                var (old, dn) = (DistinguishedName.Normalize(Registrar.Group(group)), Registrar.Group($"new-{group}"));
                await RunAsync(db, $"""
                    INSERT INTO "BuiltInGroups" ("Id", "Dn") VALUES ('{DistinguishedName.Normalize(dn)}', '{dn}');
                    UPDATE "BuiltInMemberships" SET "GroupId" = '{DistinguishedName.Normalize(dn)}' WHERE "GroupId" = '{old}';
                    DELETE FROM "BuiltInGroups" WHERE "Id" = '{old}';
                    """);
            }
        });
        var site = new SiteInUse(campus, outside, SavedSite.Read(Release, database));
        await LookedAtEverythingAsync(campus);

        var grant = Assert.Single(await site.GrantsAsync("automatic", "sandbox"));
        await site.PostAsync($"/api/grants/{grant["id"]}/revoke", new { reason = "No longer needed" });
        await site.SettleAsync();

        foreach (var (person, group) in new[] { ("automatic", "sandbox"), ("removal-queued", "archive"), ("unwanted", "studio") })
        {
            var assignment = await campus.Site.DbAsync(db =>
                db.Assignments.Include(each => each.Entitlement).SingleAsync(each => each.Person.Username == person));
            Assert.Equal((person, Wanted.Absent, AssignmentState.Blocked), (person, assignment.Wanted, assignment.State));
            Assert.Equal(group, assignment.Entitlement.ShortName, ignoreCase: true);
            Assert.Null(assignment.Entitlement.ExternalId);
            Assert.Contains(person, await campus.Directory.MembersAsync($"new-{group}"));
            Assert.All(await site.ReportedAccessAsync(person), access => Assert.Null(access["removedAt"]));
        }

        Assert.Equal(Registrar.Group("sandbox"), $"{Assert.Single((await site.GetAsync("/api/resources/sandbox")).List("groups"))}");
    }

    [Theory]
    [InlineData(DatabaseKind.Postgres)]
    public async Task A_holder_who_is_disabled_in_the_directory_has_left_and_one_who_was_let_back_in_there_has_not(DatabaseKind database)
    {
        await using var outside = await OutsideSystems.StartAsync();
        await using var campus = await UpgradeAsync(database, outside, new WatchedDirectory(), (db, _) => RunAsync(db, $"""
            UPDATE "BuiltInUsers" SET "Enabled" = FALSE WHERE "Username" IN ('insider', 'automatic');
            DELETE FROM "BuiltInMemberships" WHERE "MemberId" = {IdOf("automatic")};
            UPDATE "BuiltInUsers" SET "Enabled" = TRUE WHERE "Username" = 'leaver-done';
            UPDATE "Sessions" SET "DirectoryId" = {IdOf("leaver-done")}, "CreatedAt" = "ExpiresAt" WHERE "Username" = 'admin';
            """));
        var site = new SiteInUse(campus, outside, SavedSite.Read(Release, database));
        await LookedAtEverythingAsync(campus);

        await site.AssertLacksAsync("insider", "campus-lab");
        await site.AssertLacksAsync("automatic", "sandbox");
        Assert.Equal("disabled Limited", await site.VpnStateAsync("insider"));
        Assert.False((await campus.Directory.AccountAsync("insider")).Enabled);
        Assert.False((await campus.Directory.AccountAsync("automatic")).Enabled);
        Assert.True(await site.CanSignInAsync("leaver-done"));
    }

    [Theory]
    [InlineData(DatabaseKind.Sqlite, false)]
    [InlineData(DatabaseKind.Postgres, true)]
    public async Task The_upgrade_takes_away_only_what_was_being_taken_away(DatabaseKind database, bool directoryIsDown)
    {
        var (directory, before) = (new WatchedDirectory(), new List<string>());

        // A site makes its role groups at each start, but only in the built-in directory.
        directory.GoDownFor(call => directoryIsDown && !call.MakesGroup);
        await using var outside = await OutsideSystems.StartAsync();
        await using var campus = await UpgradeAsync(database, outside, directory, async (db, saved) =>
        {
            // A workflow can open an endpoint and then make a grant that starts later.
            await RunAsync(db, $"""
                UPDATE "Grants" SET "State" = 'Scheduled', "From" = (SELECT MAX("From") FROM "Grants") WHERE "Person" = 'hub-open';
                """);
            before = await AccessAsync(db);
        });
        async Task<List<string>> LostAsync() => [.. before.Except(await campus.Site.DbAsync(AccessAsync)).Order()];

        if (directoryIsDown)
        {
            await Eventually.TrueAsync(() => campus.Site.DbAsync(db =>
                db.Assignments.AllAsync(each => each.State == AssignmentState.Confirmed || each.Reason != null)));
            Assert.Empty((await LostAsync()).Except(["leaver-due: VPN"]));
            directory.Recover();
        }

        await LookedAtEverythingAsync(campus);

        string[] underWay =
        [
            "leaver-begun: account", "leaver-begun: campus-lab", "leaver-due: account", "leaver-due: campus-lab", "leaver-due: VPN",
            "removal-queued: archive", "unwanted: studio",
        ];
        var site = new SiteInUse(campus, outside, SavedSite.Read(Release, database));
        Assert.Equal(underWay, await LostAsync());
        Assert.Equal(
            [site.Requests["endpoint closing"]],
            outside.Endpoint.Calls.Where(call => call.Action == "close").Select(call => call.RequestId));
        Assert.False(await campus.Site.DbAsync(db => db.Assignments.Unconfirmed().AnyAsync()));
        await site.ApproveAsync("sponsor", site.Requests["with sponsor"], typedId: "student");
    }

    /// <param name="change">Works on the old tables.</param>
    private static async Task<Campus> UpgradeAsync(
        DatabaseKind database, OutsideSystems outside, WatchedDirectory directory, Func<UarDb, SavedSite, Task> change)
    {
        var saved = SavedSite.Read(Release, database);
        await outside.RestoreAsync(saved);
        return await Campus.StartAsync(new SiteSetup
        {
            Mode = HostMode.Serve,
            Database = database,
            Settings = outside.Settings,
            Services = (Action<IServiceCollection>)outside.Connect + directory.AddTo,
            Fill = async empty =>
            {
                await saved.RestoreAsync(Release, empty);
                await using var db = empty.Open();
                await change(db, saved);
            },
        });
    }

    private static async Task LookedAtEverythingAsync(Campus campus)
    {
        await campus.Site.AdvanceAsync("PT1S");
        await Eventually.TrueAsync(() => campus.Site.DbAsync(db => db.Assignments.AllAsync(each => each.State != AssignmentState.Pending)));
        await campus.SettleAsync();
    }

    /// <summary>However often the name was stored, one record stands for it.</summary>
    private static async Task<Duties> DutiesOfUnknownAsync(Campus campus, string username)
    {
        var unknown = Assert.Single(await campus.Site.DbAsync(db =>
            db.PeopleNamed(username).Where(person => person.LeftAt != null).ToListAsync()));
        return await campus.Site.UseAsync((Responsibilities responsibilities) => responsibilities.OfAsync(unknown, default));
    }

    /// <summary>Every membership, enabled account and active VPN record, from tables that both formats have.</summary>
    private static async Task<List<string>> AccessAsync(UarDb db) =>
    [
        .. await db.BuiltInUsers.Where(user => user.Enabled).Select(user => user.Username + ": account").ToListAsync(),
        .. await db.VpnRecords.Where(record => record.State == VpnState.Active).Select(record => record.Username + ": VPN").ToListAsync(),
        .. (await db.BuiltInMemberships
            .Join(db.BuiltInUsers, row => row.MemberId, user => user.Id, (row, user) => new { user.Username, row.GroupId })
            .ToListAsync()).Select(row => $"{row.Username}: {DistinguishedName.CommonName(row.GroupId)}"),
    ];

    private static Task<int> RunAsync(UarDb db, string sql) => db.Database.ExecuteSqlRawAsync(sql);

    private static string List(UarDb db, params string[] items) =>
        db.Database.IsNpgsql() ? $"ARRAY['{string.Join("','", items)}']" : $"""'["{string.Join("\",\"", items)}"]'""";

    private static string IdOf(string username) => $"""(SELECT "Id" FROM "BuiltInUsers" WHERE "Username" = '{username}')""";

    private static string TasksOf(SavedSite saved, string request) =>
        $"""(SELECT "Id" FROM "Tasks" WHERE "RequestId" = '{saved.Requests[request]}')""";
}
