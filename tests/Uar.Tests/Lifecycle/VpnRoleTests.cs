using Microsoft.EntityFrameworkCore;
using Uar.Core.Vpn;
using Uar.Tests.Support;

namespace Uar.Tests.Lifecycle;

public sealed class VpnRoleTests(LifecycleSite fixture) : IClassFixture<LifecycleSite>
{
    private readonly Campus _campus = fixture.Campus;
    private readonly TestSite _site = fixture.Campus.Site;

    [Fact]
    public async Task A_promotion_survives_disabling_and_enabling_and_can_be_undone()
    {
        await _campus.JoinAsync("promoted");
        async Task<(VpnState, string)> AfterAsync(string type)
        {
            await _campus.SettleAsync();
            (await _campus.OrderAsync(type, "promoted")).Expect(200);
            var record = await _site.DbAsync(db => db.VpnRecords.SingleAsync(each => each.Username == "promoted"));
            return (record.State, record.Portal);
        }

        Assert.Equal((VpnState.Active, VpnPortals.Management), await AfterAsync("promote_vpn_role"));
        Assert.Equal((VpnState.Disabled, VpnPortals.Management), await AfterAsync("disable_ad"));
        Assert.Equal((VpnState.Active, VpnPortals.Management), await AfterAsync("enable_ad"));
        Assert.Equal((VpnState.Active, VpnPortals.Limited), await AfterAsync("demote_vpn_role"));
        Assert.Null(Assert.Single(await _campus.LiveGrantsAsync("promoted")).OnlyGroups);
    }

    [Fact]
    public async Task Vpn_access_alone_neither_prolongs_a_created_account_nor_opens_a_disabled_one()
    {
        await _campus.JoinAsync("remote");
        var end = DateTimeOffset.FromUnixTimeSeconds(_site.Clock.GetUtcNow().AddHours(9).ToUnixTimeSeconds());
        var lab = (await _campus.LiveGrantsAsync("remote")).Single();
        await _site.InScopeAsync(services => DirectGrant.MoveAsync(services, lab.Id, end));

        (await _campus.OrderAsync("promote_vpn_role", "remote")).Expect(200);
        await _campus.SettleAsync();
        Assert.Equal(end, (await _campus.EntryAsync("remote")).ExpiresAt);

        (await _campus.OrderAsync("disable_both", "remote")).Expect(200);
        (await _campus.OrderAsync("restore_vpn", "remote")).Expect(200);
        await _campus.SettleAsync();
        Assert.Single(await _campus.LiveGrantsAsync("remote"));
        Assert.False((await _campus.EntryAsync("remote")).Enabled);
    }

    [Fact]
    public async Task The_management_portal_ends_with_the_resource_that_gave_it()
    {
        Task SetPortalAsync(string? portal) => _site.DbAsync(db => db.Resources.Where(resource => resource.Key == "prod-read")
            .ExecuteUpdateAsync(set => set.SetProperty(resource => resource.VpnPortal, portal)));
        await _campus.JoinAsync("operator");
        await SetPortalAsync(VpnPortals.Management);
        var grant = await DirectGrant.GiveAsync(_site, "operator", "prod-read", "PT20H", "On call");
        await _campus.SettleAsync();
        await _site.DbAsync(db => db.VpnRecords.Where(record => record.Username == "operator")
            .ExecuteUpdateAsync(set => set.SetProperty(record => record.Portal, VpnPortals.Management)));

        var revoked = await (await _campus.As("admin")).PostAsync($"/api/grants/{grant.Id}/revoke", new { reason = "Off call" });
        await SetPortalAsync(null);

        revoked.Expect(200);
        var after = await _site.DbAsync(db => db.VpnRecords.SingleAsync(record => record.Username == "operator"));
        Assert.Equal((VpnState.Active, VpnPortals.Limited), (after.State, after.Portal));
    }
}
