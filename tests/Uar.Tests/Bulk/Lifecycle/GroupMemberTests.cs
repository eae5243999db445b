using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Tests.Support;
using static Uar.Tests.Bulk.Lifecycle.LifecycleCalls;

namespace Uar.Tests.Bulk.Lifecycle;

public sealed class GroupMemberTests(LifecycleSite fixture) : IClassFixture<LifecycleSite>, IDisposable
{
    private readonly Campus _campus = fixture.Campus;
    private readonly TestSite _site = fixture.Campus.Site;

    public void Dispose() => fixture.Watched.Recover();

    [Fact]
    [Trait("Fault", "operations 22")]
    public async Task Only_harmless_groups_of_resources_can_be_changed_and_membership_is_a_grant()
    {
        var admin = await _campus.As("admin");
        Assert.DoesNotContain("uar-admin", (await admin.GetAsync("/api/admin/groups")).Expect(200).Text);
        (await _campus.MemberAsync(HttpMethod.Post, "uar-admin", "student")).Expect(404);
        (await _campus.MemberAsync(HttpMethod.Delete, BuiltInNames.RoleGroup("admin"), "admin")).Expect(404);
        Assert.Contains("owner role", (await _campus.MemberAsync(HttpMethod.Post, "uar-owner", "student")).Expect(409)["error"]);
        (await _campus.MemberAsync(HttpMethod.Post, "prod-read", "admin")).Expect(403);

        (await _campus.MemberAsync(HttpMethod.Post, "prod-read", "student")).Expect(200);
        (await _campus.MemberAsync(HttpMethod.Post, "PROD-READ", "student")).Expect(200);
        var grant = Assert.Single(await _campus.Records.LiveGrantsOfAsync("student"));
        Assert.Equal((true, TimeSpan.FromHours(24)), (grant.IsDirect, grant.Until - grant.From));
        Assert.Equal([BuiltInNames.Group("prod-read")], (await _campus.Directory.AccountAsync("student")).MemberOf);

        await _campus.SettleAsync();
        (await _campus.MemberAsync(HttpMethod.Delete, "prod-read", "student")).Expect(200);
        Assert.Empty(await _campus.Records.LiveGrantsOfAsync("student"));
        Assert.Empty((await _campus.Directory.AccountAsync("student")).MemberOf);
    }

    [Fact]
    public async Task A_group_neither_prolongs_a_created_account_nor_opens_a_disabled_one()
    {
        var end = DateTimeOffset.FromUnixTimeSeconds(_site.Clock.GetUtcNow().AddHours(9).ToUnixTimeSeconds());
        await _campus.JoinAsync("brief", end);

        (await _campus.MemberAsync(HttpMethod.Post, "prod-read", "brief")).Expect(200);
        Assert.Equal([end, end], (await _campus.Records.LiveGrantsOfAsync("brief")).Select(grant => grant.Until));

        (await _campus.OrderAsync("disable_ad", "brief")).Expect(200);
        Assert.Contains("Enable it first", (await _campus.MemberAsync(HttpMethod.Post, "prod-read", "brief")).Expect(409)["error"]);
    }

    [Fact]
    [Trait("Fault", "operations 21")]
    public async Task A_refused_removal_fails_an_outage_delays_it_and_a_group_that_cannot_be_read_is_not_shown_empty()
    {
        var admin = await _campus.As("admin");
        await _campus.Directory.AddUserAsync("stuck", enabled: false);
        await _campus.Directory.AddMemberAsync("prod-read", "stuck");
        fixture.Watched.Refuse(call => call.RemovesMember, "The directory refused.");

        Assert.Equal("The directory refused.", (await _campus.MemberAsync(HttpMethod.Delete, "prod-read", "stuck")).Expect(409)["error"]);

        fixture.Watched.GoDownFor(call => call.RemovesMember || call.ListsMembers);
        (await admin.GetAsync("/api/admin/groups/prod-read/members")).Expect(503);
        Assert.Contains("not answering", (await admin.GetAsync("/admin/groups/members?group=prod-read")).Expect(503).Text);
        var id = (await admin.GetAsync($"{Route}?username=stuck&status=failed")).Json["actions"]![0]!["id"]!.ToString();
        (await admin.PostAsync($"{Route}/{id}/retry")).Expect(200);
        await _site.WaitUntilAsync(
            () => _site.DbAsync(db => db.Incidents.AnyAsync(each => each.Title.Contains("stuck"))), "there is an incident");
        Assert.Equal("processing", (await _campus.ActionAsync(id)).Status);

        fixture.Watched.Recover();
        await _campus.WaitForActionAsync(id, "completed");
        Assert.Empty((await _campus.Directory.AccountAsync("stuck")).MemberOf);
    }
}
