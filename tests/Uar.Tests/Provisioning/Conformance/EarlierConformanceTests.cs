using Uar.Tests.Support;

namespace Uar.Tests.Provisioning.Conformance;

public sealed class EndpointConformanceTests(TargetSite<BareEndpoint> site) : Conformance(site), IClassFixture<TargetSite<BareEndpoint>>;

public sealed class ActiveDirectoryConformanceTests(TargetSite<BareSamba> site) : ListingConformance(
    site), IClassFixture<TargetSite<BareSamba>>;

public sealed class OpenLdapDirectoryConformanceTests(TargetSite<BareOpenLdapDirectory> site)
    : ListingConformance(site), IClassFixture<TargetSite<BareOpenLdapDirectory>>
{
    private readonly TargetSite<BareOpenLdapDirectory> _site = site;

    [Fact]
    public async Task A_newcomer_gets_a_POSIX_account_sets_a_password_and_is_locked_out_when_the_time_is_up()
    {
        var (offer, username, campus) = (await _site.OfferAsync("guests"), _site.Bare.Unique("guest"), _site.Campus);
        var (dn, address) = (_site.Bare.DnOf(username), TargetSite.AddressOf(username));
        await _site.GiveAsync(offer, username);
        var token = (await campus.Site.WaitForMailAsync(address, "/account/activate")).Token;

        (await campus.Stranger.PostAsync("/api/account/activate", new { token, username, newPassword = "A-long-Passphrase-42" }))
            .Expect(200);

        var guest = await campus.Site.SignInAsync(username, "A-long-Passphrase-42");
        (await guest.GetAsync("/api/targets")).Expect(403);
        Assert.InRange(int.Parse(_site.Bare.Read(dn, "uidNumber").Single(), provider: null), 300_000, 399_999);
        Assert.Equal([$"/home/{username}"], _site.Bare.Read(dn, "homeDirectory"));
        Assert.StartsWith("{SSHA}", _site.Bare.Read(dn, "userPassword").Single());
        await campus.SettleAsync();
        Assert.Single(_site.Bare.Read(dn, "pwdEndTime"));

        await _site.TakeAsync(offer, username);
        await campus.SettleAsync();
        Assert.Equal(["000001010000Z"], _site.Bare.Read(dn, "pwdAccountLockedTime"));
        Assert.Contains("gives the admin role", (await _site.SaveAsync($"cn=admins,{_site.Bare.Groups}")).Expect(400).Text);
    }
}
