using Uar.Core.People.Directories.BuiltIn;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Bulk.Lifecycle;

public sealed class VpnRoleTests(LifecycleSite fixture) : IClassFixture<LifecycleSite>
{
    private readonly Campus _campus = fixture.Campus;
    private readonly TestSite _site = fixture.Campus.Site;

    [Fact]
    public async Task A_promotion_survives_disabling_and_enabling_and_can_be_undone()
    {
        await _campus.JoinAsync("promoted");
        async Task<(string, string)> AfterAsync(string type)
        {
            await _campus.SettleAsync();
            (await _campus.OrderAsync(type, "promoted")).Expect(200);
            var record = await _campus.Records.VpnRecordAsync("promoted");
            return (record.Status, record.PortalType);
        }

        Assert.Equal(("active", "Management"), await AfterAsync("promote_vpn_role"));
        Assert.Equal(("disabled", "Management"), await AfterAsync("disable_ad"));
        Assert.Equal(("active", "Management"), await AfterAsync("enable_ad"));
        Assert.Equal(("active", "Limited"), await AfterAsync("demote_vpn_role"));
        var grant = Assert.Single(await _campus.Records.LiveGrantsOfAsync("promoted"));
        Assert.Equal([BuiltInNames.Group("campus-lab")], grant.Groups);
        Assert.False(await Stored.IsNarrowedAsync(_campus.Site, grant.Id));
    }

    [Fact]
    public async Task Vpn_access_alone_neither_prolongs_a_created_account_nor_opens_a_disabled_one()
    {
        var end = DateTimeOffset.FromUnixTimeSeconds(_site.Clock.GetUtcNow().AddHours(9).ToUnixTimeSeconds());
        await _campus.JoinAsync("remote", end);

        (await _campus.OrderAsync("promote_vpn_role", "remote")).Expect(200);
        await _campus.SettleAsync();
        Assert.Equal(end, (await _campus.Directory.AccountAsync("remote")).ExpiresAt);

        (await _campus.OrderAsync("disable_both", "remote")).Expect(200);
        (await _campus.OrderAsync("restore_vpn", "remote")).Expect(200);
        await _campus.SettleAsync();
        Assert.Single(await _campus.Records.LiveGrantsOfAsync("remote"));
        Assert.False((await _campus.Directory.AccountAsync("remote")).Enabled);
    }

    [Fact]
    public async Task The_management_portal_ends_with_the_resource_that_gave_it()
    {
        var admin = await _campus.As("admin");
        async Task SetPortalAsync(string vpnPortal) =>
            (await admin.PatchAsync("/api/resources/prod-read", new { vpnPortal, workflow = "temporary" })).Expect(200);
        await SetPortalAsync("Management");
        await _campus.PublishAsync(new Diagram("on-call", "prod-read").Approval("review", "resource")
            .Service("grant", "access.grant", ("until", "PT20H")).Service("vpn", "vpn.provision", ("portal", "Management"))
            .Chain("start", "review").Flow("review", "grant", "approved").Chain("grant", "vpn", "yes").ToString());
        await _campus.Directory.AddUserAsync("operator", "operator@example.edu");
        var onCall = await _campus.AskAsAsync("operator", "on-call");
        (await _campus.DecideAsync("approver", onCall)).Expect(200);
        await _campus.WaitForStatusAsync(onCall, "approved");
        await _campus.AdmitAsync("operator@example.edu");
        await _campus.SettleAsync();
        var grant = await _campus.Records.GrantOfRequestAsync(onCall);
        Assert.Equal("Management", (await _campus.Records.VpnRecordAsync("operator")).PortalType);

        var revoked = await admin.PostAsync($"/api/grants/{grant.Id}/revoke", new { reason = "Off call" });
        await SetPortalAsync("");

        revoked.Expect(200);
        var after = await _campus.Records.VpnRecordAsync("operator");
        Assert.Equal(("active", "Limited"), (after.Status, after.PortalType));
    }
}
