using System.Text;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Identities;
using Uar.Core.People.Passkeys;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Server.SignOn;

/// <summary>Whose account a first sign-on opens, with the claims that each provider's documentation describes.</summary>
public sealed class LinkingTests
{
    private const string Tenant = "7d1f3c52-90ab-4c1e-8f55-2a6b0e4d9c11";

    [Fact]
    public async Task Only_a_whole_verified_address_links_by_itself_and_anyone_else_proves_the_account()
    {
        await using var provider = await FakeSignOn.StartAsync();
        await using var campus = await StartAsync(provider);
        Task<Visit> SignOnAsync(string sub, string name, string? email = null, bool verified = true) =>
            provider.VisitAsync(campus.Site, new { sub, preferred_username = name, email, email_verified = verified });

        Assert.Equal("student", await WhoAsync(await SignOnAsync("s1", "admin", "student@example.edu")));
        Assert.Equal("student", await WhoAsync(await SignOnAsync("s1", "director", "director@example.edu")));
        Assert.Equal("Basic", provider.LastClientAuthentication);

        // A name that they chose, an unverified address, and an address that the provider has given to a newcomer.
        foreach (var page in new[]
        {
            await SignOnAsync("x1", "admin"), await SignOnAsync("x2", "admin@example.edu"),
            await SignOnAsync("x3", "x", "admin@example.edu", verified: false), await SignOnAsync("x4", "x", "student@example.edu"),
        })
        {
            Assert.Contains("Which account is yours?", page.Document.Title);
            Assert.Null(await WhoAsync(page));
        }

        var asked = await SignOnAsync("d1", "director");
        Assert.Equal(401, (await SendAsync(asked, "Password", ("username", "director"), ("password", "wrong"))).Status);
        Assert.Equal(302, (await SendAsync(asked, "Password", ("username", "director"), ("password", TestSite.Password))).Status);
        Assert.Equal("director", await WhoAsync(asked));
        Assert.Equal("director", await WhoAsync(await SignOnAsync("d1", "renamed")));

        var namesake = await SignOnAsync("n1", "faculty");
        Assert.Equal(302, (await SendAsync(namesake, "NoAccount")).Status);
        Assert.Equal("faculty@sign-on.invalid", await WhoAsync(namesake));
        Assert.Equal("faculty@sign-on.invalid", await WhoAsync(await SignOnAsync("n1", "faculty")));
        Assert.Equal("director", await WhoAsync(await SignOnAsync("d1", "José Director")));

        // They link an account later. A passkey from before does not come along, as it would open that account.
        var earlier = Identity.OfSubject("https://sign-on.invalid/", "n1");
        await campus.Site.DbAsync(db =>
        {
            db.Passkeys.Add(new Passkey { Id = "key", PersonId = earlier, Name = "Own", PublicKey = [1], AddedAt = default });
            return db.SaveChangesAsync();
        });
        var later = await provider.VisitAsync(campus.Site, new { sub = "n1", preferred_username = "faculty" }, "/login/link");
        await SendAsync(later, "Password", ("username", "faculty"), ("password", TestSite.Password));
        Assert.Equal(("faculty", 0), (await WhoAsync(later), await campus.Site.DbAsync(db => db.Passkeys.CountAsync())));

        // An admin's merge makes no sign-on someone else's.
        var stranger = await WhoAsync(await SignOnAsync("z1", "zed"));
        var admin = await campus.As("admin");
        var into = (string)(await admin.GetAsync("/api/people?search=student@")).Json["items"]![0]!["id"]!;
        var merged = Uri.EscapeDataString(Identity.OfSubject("https://sign-on.invalid/", "z1"));
        (await admin.PostAsync($"/api/people/{merged}/merge", new { into, reason = "One person" })).Expect(200);
        var again = await SignOnAsync("z1", "zed");
        Assert.Equal(("zed@sign-on.invalid", null), (stranger, await WhoAsync(again)));
        Assert.Equal(403, (await SendAsync(again, "NoAccount")).Status);
        await SendAsync(again, "Password", ("username", "student"), ("password", TestSite.Password));
        Assert.Equal("student", await WhoAsync(await SignOnAsync("z1", "zed")));
    }

    [Fact]
    public async Task A_mailed_link_proves_an_account_only_in_its_own_browser_and_never_one_with_power()
    {
        await using var provider = await FakeSignOn.StartAsync();
        await using var campus = await StartAsync(provider);
        var own = await provider.VisitAsync(campus.Site, new { sub = "s2", preferred_username = "student2" });
        var other = await provider.VisitAsync(campus.Site, new { sub = "s3", preferred_username = "student2" });
        await SendAsync(own, "Mail", ("account", "approver"));
        await SendAsync(own, "Mail", ("account", "student2"));
        var link = (await campus.Site.WaitForMailAsync("student2@example.edu", "Link your sign-in")).Link("/login/link");
        await campus.SettleAsync();
        Assert.Empty(campus.Site.Mail("approver@example.edu"));

        Assert.Contains("No sign-in is under way", (await Visit.OpenAsync(campus.Site.NewClient(), link)).Text);
        (await (await Visit.OpenAsync(other.Client, link)).SubmitAsync()).Expect(410);
        var profile = (await (await Visit.OpenAsync(own.Client, link)).SubmitAsync()).Expect(200);
        Assert.Equal("student2", await WhoAsync(profile));
        Assert.Contains("an administrator has to allow your first passkey", profile.Text);
    }

    [Fact]
    public async Task A_Google_account_outside_the_workspace_is_no_member_whatever_its_address()
    {
        await using var provider = await FakeSignOn.StartAsync("https://accounts.google.com/");
        await using var campus = await StartAsync(provider);
        Task<Visit> SignOnAsync(string? hd) =>
            provider.VisitAsync(campus.Site, new { sub = "1088", email = "student@example.edu", email_verified = true, hd });

        Assert.Contains("does not belong to example.edu", (await SignOnAsync(hd: null)).Expect(403).Text);
        (await SignOnAsync("other.example")).Expect(403);
        Assert.Equal("student", await WhoAsync(await SignOnAsync("example.edu")));
    }

    [Fact]
    public async Task Entra_members_get_mail_and_roles_or_the_cause_and_its_guests_get_no_account()
    {
        await using var provider = await FakeSignOn.StartAsync($"https://sign-on.invalid/{Tenant}/v2.0/");
        provider.TakesSecretOnlyInBody = true;
        await using var campus = await StartAsync(provider);
        string[] roles = ["directors"];
        var member = await provider.VisitAsync(campus.Site, new { sub = "m", tid = Tenant, preferred_username = "Mia@example.edu", roles });
        (await member.Client.GetAsync("/admin")).Expect(200);
        Assert.Null(provider.LastClientAuthentication);
        await campus.AskAndConfirmAsync("ipetrov@example.edu", "Ivan Petrov");
        Assert.DoesNotContain("Petrov", (await campus.Site.WaitForMailAsync("mia@example.edu", "Something waits")).Text);

        var crowded = await provider.VisitAsync(
            campus.Site,
            new { sub = "c", tid = Tenant, preferred_username = "student@example.edu", _claim_names = new { groups = "src1" } });
        Assert.Contains("more groups than your sign-in service will list", crowded.Text);
        Assert.Equal(("student", null), (await WhoAsync(crowded), crowded.Reply.Header("Refresh")));

        var guest = new
        {
            sub = "g",
            tid = Tenant,
            idp = "https://sts.invalid/home/",
            preferred_username = "g@x.example",
            email = "admin@example.edu",
        };
        Assert.Null(await WhoAsync(await provider.VisitAsync(campus.Site, guest)));
    }

    [Fact]
    public async Task In_Active_Directory_a_principal_name_means_its_holder_and_not_the_owner_of_its_first_part()
    {
        using var domain = new TestDomain();
        await using var provider = await FakeSignOn.StartAsync($"https://sign-on.invalid/{Tenant}/v2.0/");
        var (ada, lovelace) = (domain.Unique("ada"), domain.Unique("lovelace"));
        var admins = domain.AddGroup("admins", domain.AddUser(ada));
        domain.Set(domain.AddUser(lovelace), "userPrincipalName", $"{ada}@example.edu");
        provider.Settings["LDAP_ADMIN_GROUPS"] = admins;
        domain.Variables.ToList().ForEach(setting => provider.Settings[setting.Key] = setting.Value);
        await using var campus = await StartAsync(provider);

        var claims = new { sub = "l", tid = Tenant, preferred_username = $"{ada}@example.edu" };
        Assert.Equal(lovelace, await WhoAsync(await provider.VisitAsync(campus.Site, claims)));
    }

    private static Task<Campus> StartAsync(FakeSignOn provider) =>
        Campus.StartAsync(new SiteSetup { Settings = provider.Settings, Services = provider.Connect });

    private static async Task<string?> WhoAsync(Visit page) => (await page.Client.GetAsync("/api/auth/session"))["username"];

    private static Task<Reply> SendAsync(Visit page, string handler, params (string Name, string Value)[] typed) => page.Client.SendAsync(
        HttpMethod.Post, $"/login/link?handler={handler}",
        new FormUrlEncodedContent(typed.Append(
            (Name: "__RequestVerificationToken", Value: page.One("[name=__RequestVerificationToken]").GetAttribute("value")!))
            .Select(field => KeyValuePair.Create(field.Name, field.Value))));
}
