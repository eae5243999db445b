using System.Collections.Concurrent;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.EntityFrameworkCore;
using Microsoft.Playwright;
using Uar.Core.Platform.Authorization;
using Uar.Tests.Server.Host;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Server.SignOn;

/// <summary>One site and one provider. The tests of a class run one after the other, so each may stop either for a while.</summary>
public sealed class SingleSignOnSite : IAsyncLifetime
{
    private static readonly Dictionary<string, object> Accounts = new()
    {
        ["nora"] = Claims("Nora@Example.edu", "nora@example.edu", verified: true, "lab-directors", "staff", "admin"),
        ["student"] = Claims("student@example.edu", "student@example.edu", verified: true, "CN=Lab Approvers,DC=example,DC=edu"),
        ["outsider"] = Claims("admin@elsewhere.example", "victim@example.edu", verified: false),
        ["leaver"] = Claims("student2", "student2@example.edu", verified: true, "lab-directors"),
    };

    public TestIdentityProvider Provider { get; } = new();

    public Campus Campus { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        var settings = new Dictionary<string, string?>(Provider.Variables)
        {
            ["OIDC_NAME"] = "Campus ID",
            ["ROLE_DIRECTOR_CLAIMS"] = "lab-directors",
            ["ROLE_APPROVER_CLAIMS"] = "others; CN=Lab Approvers,DC=example,DC=edu",
            ["ROLE_SPONSOR_CLAIMS"] = "staff",
            ["LOG_LEVEL"] = "debug",
        };
        Campus = await Campus.StartAsync(new SiteSetup { Settings = settings });
        await StartProviderAsync();

        // Far past the life of any token that the provider issues.
        await Campus.Site.AdvanceAsync("P40D");
    }

    public Task StartProviderAsync() => Provider.StartAsync(Campus.Site.Url, Accounts);

    public async ValueTask DisposeAsync()
    {
        await Provider.DisposeAsync();
        await Campus.DisposeAsync();
    }

    private static object Claims(string username, string email, bool verified, params string[] groups) =>
        new { preferred_username = username, name = $"{username} at the provider", email, email_verified = verified, groups };
}

public sealed class SingleSignOnTests(SingleSignOnSite fixture) : IClassFixture<SingleSignOnSite>, IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _urls = new();
    private IBrowserContext? _browser;

    private Campus Campus => fixture.Campus;

    private TestSite Site => Campus.Site;

    [Fact]
    public async Task An_approver_known_only_from_claims_is_mailed_and_comes_back_to_the_task_through_the_provider()
    {
        var page = await SignInAsync("nora");
        await page.ArrivesAsync($"{Site.Url}/admin");
        var session = await Site.DbAsync(db => db.Sessions.SingleAsync(each => each.Username == "nora"));
        Assert.Equal([Roles.Director, Roles.Sponsor], session.Roles);
        Assert.Equal(403, (await page.GotoAsync("/request/temporary"))!.Status);
        await page.SaysAsync("You have no directory account");
        Assert.Contains("nora", (await (await Campus.As("faculty")).GetAsync("/api/sponsors?q=nor")).Expect(200).Text);
        await Campus.AskAsAsync("faculty", "sponsored", new { sponsor = "nora", description = "A study" });
        var asked = await Site.WaitForMailAsync("nora@example.edu", "Something waits");
        (await Campus.Stranger.GetAsync(asked.Link("/decide"))).Expect(401);

        var id = await Campus.AskAndConfirmAsync("ipetrov@example.edu", "Ivan Petrov");
        var mail = await Site.WaitForMailAsync("nora@example.edu", "Something waits", count: 2);
        Assert.Empty(Site.Mail("nora@example.edu", "Petrov"));
        await page.Context.ClearCookiesAsync();
        Assert.Equal(401, (await page.GotoAsync(mail.Link("/decide")))!.Status);
        await Expect(page.Content()).Not.ToContainTextAsync("Ivan Petrov");
        await page.GetByRole(AriaRole.Link, new() { Name = "Sign in and answer" }).ClickAsync();
        await page.AssertUsableAsync();
        await page.GetByRole(AriaRole.Link, new() { Name = "Sign in with Campus ID" }).ClickAsync();
        await page.Locator("[name=login]").WaitForAsync();
        await Site.RestartAsync();
        await AnswerProviderAsync(page, "nora");

        await page.SaysAsync("Ivan Petrov asks for");
        await page.Outcome("Approve").CheckAsync();
        await page.SendAnswerAsync();
        await Campus.WaitForStatusAsync(id, "approved");
        Assert.Equal(session.DirectoryId, await Stored.DeciderIdAsync(Site, id));
        var audited = await Site.DbAsync(db => db.AuditEvents.CountAsync(each => each.Type == "session.started" && each.Actor == "nora"));
        Assert.Equal(2, audited);

        Assert.Equal("S256", Parameter("code_challenge_method"));
        Assert.DoesNotContain(_urls, url => url.StartsWith(fixture.Provider.Issuer, StringComparison.Ordinal) && url.Contains(mail.Token));
        Assert.Equal(5, Parameter("state").Split('.').Length); // An encrypted token has five parts; a merely signed one has three.
        Assert.All([Parameter("code"), "eyJ", TestIdentityProvider.Secret, mail.Token], secret => Assert.DoesNotContain(secret, Site.Log));
    }

    [Fact]
    public async Task A_directory_account_is_the_same_person_and_has_its_claimed_roles_only_in_that_session()
    {
        await Campus.PublishAsync(new Diagram("claimed").Approval("ask", "role:approver").Chain("start", "ask", "yes").ToString());
        var own = await Campus.AskAsAsync("student", "claimed");
        var page = await SignInAsync("student", "/login?redirect=//elsewhere.example");
        await page.ArrivesAsync($"{Site.Url}/admin");
        var student = await ClientOfAsync(page);
        var decision = new { outcome = "approved" };
        var refused = await student.PostAsync($"/api/tasks/{await Campus.OpenTaskAsync(own)}/decision", decision);
        Assert.Contains("your own request", refused.Expect(403).Text);

        var other = await Campus.AskAsAsync("faculty", "claimed");
        var (task, mail) = (await Campus.OpenTaskAsync(other), await Site.WaitForMailAsync("student@example.edu", "Something waits"));
        (await Campus.Stranger.GetAsync(mail.Link("/decide"))).Expect(401);
        Assert.Contains("Frankie Faculty", (await student.GetAsync(mail.Link("/decide"))).Expect(200).Text);
        (await (await Site.SignInAsync("student")).PostAsync($"/api/tasks/{task}/decision", decision)).Expect(403);

        await Campus.Directory.DisableAsync("student2");
        await (await SignInAsync("leaver")).SaysAsync("This account is disabled");
    }

    [Fact]
    public async Task A_name_at_another_domain_and_an_unverified_address_give_nothing()
    {
        var victims = await Campus.AskAsync("victim@example.edu");
        var page = await SignInAsync("outsider");
        await page.SaysAsync("Show us once which account");
        await page.AssertUsableAsync();
        await page.Button("Go on without an account").ClickAsync();
        await page.ArrivesAsync($"{Site.Url}/profile");
        await page.SaysAsync("admin@elsewhere.example");
        await page.SaysAsync("You have no directory account");
        Assert.Equal(403, (await page.GotoAsync("/admin"))!.Status);
        Assert.Equal(403, (await page.GotoAsync($"/requests/{victims}"))!.Status);
    }

    [Fact]
    public async Task A_changed_state_another_browser_and_a_provider_that_is_down_sign_nobody_in()
    {
        var page = await OpenAsync("/login/sso");
        var (state, issuer) = (Parameter("state"), Uri.EscapeDataString(fixture.Provider.Issuer));
        var changed = state[..^10] + (state[^10] == 'A' ? 'B' : 'A') + state[^9..];
        string Callback(string withState) => $"/login/sso/callback?error=access_denied&iss={issuer}&state={withState}";

        // With its own state, in its own browser, the same answer is believed: it reads as cancelled.
        Assert.Equal(400, (await page.GotoAsync(Callback(changed)))!.Status);
        await page.SaysAsync("We could not confirm this sign-in");
        (await Campus.Stranger.GetAsync(Callback(state))).Expect(400);
        (await Campus.Stranger.GetAsync("/login/sso/callback")).Expect(400);
        Assert.Equal(403, (await page.GotoAsync(Callback(state)))!.Status);
        await page.SaysAsync("The sign-in was cancelled");
        Assert.DoesNotContain(await page.Context.CookiesAsync(), cookie => cookie.Name == "session_token");

        await fixture.Provider.StopAsync();
        try
        {
            Assert.Equal(503, (await page.GotoAsync("/login/sso?redirect=/requests"))!.Status);
            await page.SaysAsync("The single sign-on service is not answering");
            await page.AssertUsableAsync();
            await page.GetByRole(AriaRole.Link, new() { Name = "Sign in with a password" }).ClickAsync();
            await page.Field("Username").FillAsync("owner");
            await page.Locator("input[type=password]").FillAsync(TestSite.Password);
            await page.Button("Sign in").ClickAsync();
            await page.ArrivesAsync($"{Site.Url}/requests");
        }
        finally
        {
            await fixture.StartProviderAsync();
        }
    }

    [Fact]
    public async Task The_doctor_tries_discovery_and_names_the_redirect_URI()
    {
        await using var smtp = new TestSmtpServer();
        var settings = fixture.Provider.Variables.Concat(smtp.Variables).ToDictionary();
        (settings["APP_URL"], settings["INTERNAL_EMAIL_DOMAINS"]) = (Site.Url, "example.edu");
        var folder = Directory.CreateDirectory(Path.Combine(Site.DataFolder, "doctor")).FullName;

        Assert.Contains($"{Site.Url}/login/sso/callback", await UarProcess.RunAsync(0, folder, "doctor", settings));

        // The same provider, under another name than the one that it gives itself.
        settings["OIDC_ISSUER"] = fixture.Provider.Issuer.Replace("localhost", "127.0.0.1");
        Assert.Matches("FAIL +Sign-on .*issuer", await UarProcess.RunAsync(1, folder, "doctor", settings));
        Assert.Empty(Directory.GetFileSystemEntries(folder));
    }

    public async ValueTask DisposeAsync() => await (_browser?.DisposeAsync() ?? ValueTask.CompletedTask);

    private static async Task AnswerProviderAsync(IPage page, string login)
    {
        await page.Locator("[name=login]").FillAsync(login);
        await page.Locator("[name=password]").FillAsync("anything");
        await page.Locator("[type=submit]").ClickAsync();
        await page.Button("Continue").ClickAsync();
    }

    /// <summary>Its value in the last address that the browser asked for with it.</summary>
    private string Parameter(string name) =>
        _urls.Select(url => QueryHelpers.ParseQuery(new Uri(url).Query)).Last(query => query.ContainsKey(name))[name].ToString();

    /// <summary>In a browser without cookies.</summary>
    private async Task<IPage> OpenAsync(string path)
    {
        _browser ??= await TestBrowser.NewContextAsync(Site.Url);
        await _browser.ClearCookiesAsync();
        var page = await _browser.NewPageAsync();
        page.Request += (_, request) => _urls.Enqueue(request.Url);
        await page.GotoAsync(path);
        return page;
    }

    private async Task<IPage> SignInAsync(string login, string from = "/login")
    {
        var page = await OpenAsync(from);
        await page.GetByRole(AriaRole.Link, new() { Name = "Sign in with Campus ID" }).ClickAsync();
        await AnswerProviderAsync(page, login);
        return page;
    }

    private async Task<TestClient> ClientOfAsync(IPage page)
    {
        var client = Site.NewClient();
        var cookie = (await page.Context.CookiesAsync()).Single(each => each.Name == "session_token");
        client.Cookies.Add(new Uri(Site.Url), new System.Net.Cookie(cookie.Name, cookie.Value));
        client.CsrfToken = (await client.GetAsync("/api/csrf-token")).Expect(200)["csrfToken"];
        return client;
    }
}
