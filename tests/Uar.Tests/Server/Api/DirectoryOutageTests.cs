using Uar.Tests.Support;

namespace Uar.Tests.Server.Api;

public sealed class DirectoryOutageTests
{
    [Fact]
    [Trait("Fault", "requests 25")]
    public async Task While_the_directory_is_down_no_name_is_called_free_and_the_admin_stays_signed_in()
    {
        using var domain = new TestDomain();
        var username = domain.Unique("admin");
        var settings = domain.Variables;
        settings["LDAP_ADMIN_GROUPS"] = domain.AddGroup(domain.Unique("admins"), domain.AddUser(username));
        await using var site = await TestSite.StartAsync(new SiteSetup { Settings = settings });
        var admin = await site.SignInAsync(username, TestDomain.Password);
        Task<Reply> Check() => admin.PostAsync("/api/admin/check-username", new { username });

        domain.Relay.Stop();
        (await Check()).Expect(503);
        (await admin.GetAsync("/api/admin/requests")).Expect(503);

        domain.Relay.Resume();
        await Eventually.PassesAsync(async () => Assert.Equal("ldap", (await Check()).Expect(200)["source"]));
    }
}
