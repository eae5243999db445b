using Uar.Tests.Support.Targets;

namespace Uar.Tests.Provisioning.Conformance;

public sealed class ScimConformanceTests(TargetSite<BareScim> site) : ListingConformance(site), IClassFixture<TargetSite<BareScim>>
{
    private readonly TargetSite<BareScim> _site = site;

    [Fact]
    public async Task Only_an_account_that_Uar_made_is_deactivated_and_a_removal_by_value_takes_one_member()
    {
        var (offer, made, found) =
            (await _site.OfferAsync("made"), await _site.AddPersonAsync("made", inTarget: false), await _site.AddPersonAsync("found"));
        await _site.GiveAsync(offer, made, found);

        await _site.WithAsync([new("TARGET_APPS_DIALECT", "value-list")], () => _site.TakeAsync(offer, made));
        await _site.AssertMembersAsync(offer.Entitlement, found);
        await _site.TakeAsync(offer, found);
        Assert.Equal((false, true), (await IsActiveAsync(made), await IsActiveAsync(found)));

        await _site.GiveAsync(offer, made);
        Assert.True(await IsActiveAsync(made));
    }

    [Fact]
    public async Task A_search_reads_every_page_and_a_wrong_address_confirms_no_removal()
    {
        var (offer, person) = (await _site.OfferAsync("astray"), await _site.AddPersonAsync("astray"));
        await _site.GiveAsync(offer, person);
        await Task.WhenAll(Enumerable.Range(1, 105).Select(number => _site.Bare.AddEntitlementAsync($"paged {number}")));
        Assert.Equal("105", (await _site.Admin.GetAsync("/api/targets/entitlements?q=paged")).Expect(200)["total"]);

        await _site.WithAsync([new("TARGET_APPS_URL", $"http://127.0.0.1:{_site.Relay.Port}/elsewhere")], async () =>
        {
            await _site.EndAsync(offer, person);
            await _site.ReachesAsync(offer, person, "absent blocked", "HTTP 404");
        });
    }

    private async Task<bool> IsActiveAsync(string username) => (bool)(await _site.Bare.UserAsync(username))["active"]!;
}
