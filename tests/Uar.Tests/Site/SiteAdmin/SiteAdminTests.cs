using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Connectors.Smtp;
using Uar.Core.People.Passwords;
using Uar.Core.Platform.Mail;
using Uar.Core.Site.Help;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Site.SiteAdmin;

/// <summary>The tests of one class run one after another, so they may lock this site and move its clock.</summary>
public sealed class AdminSite : IAsyncLifetime
{
    public TestSmtpServer Smtp { get; } = new();

    public Campus Campus { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Campus = await Campus.StartAsync(new SiteSetup
    {
        Settings = { ["STUDENT_DIRECTOR_EMAILS"] = "configured@example.edu" },
        Services = services => services.AddSingleton<IMailTransport>(_ => new SmtpTransport(Smtp.Settings)),
    });

    public async ValueTask DisposeAsync()
    {
        await Campus.DisposeAsync();
        await Smtp.DisposeAsync();
    }
}

public sealed class SiteAdminTests(AdminSite fixture) : IClassFixture<AdminSite>
{
    private const string Settings = "/api/admin/settings";

    private Campus Campus => fixture.Campus;

    private TestSite Site => Campus.Site;

    [Fact]
    public async Task An_event_without_an_end_sorts_after_those_with_one()
    {
        var admin = await Campus.As("admin");
        (await admin.PostAsync("/api/admin/events", new { name = "Sorted, endless", isActive = false })).Expect(201);
        var ending = new { name = "Sorted, ending", isActive = false, endDate = Site.Clock.GetUtcNow().AddYears(1) };
        (await admin.PostAsync("/api/admin/events", ending)).Expect(201);

        var page = (await Visit.OpenAsync(admin, "/admin/events?search=sorted&sortBy=end&sortOrder=asc")).Expect(200);

        Assert.Equal(["Sorted, ending", "Sorted, endless"], page.Document.QuerySelectorAll("tbody a").Select(link => link.TextContent));
    }

    [Fact]
    [Trait("Fault", "operations 12")]
    public async Task An_event_that_has_ended_is_neither_offered_nor_accepted()
    {
        var admin = await Campus.As("admin");
        var body = new { name = "Überlauf", endDate = Site.Clock.GetUtcNow().AddHours(1) };
        var id = (await admin.PostAsync("/api/admin/events", body)).Expect(201).Json["event"]!["id"]!.ToString();
        Task<Reply> AskAsync(string email) =>
            Campus.Stranger.PostAsync(
                "/api/forms/external", new { name = "Pat", email, institution = "Riverside", eventIds = new[] { id } });
        Assert.Contains(id, (await Campus.Stranger.GetAsync("/api/events/active")).Text);
        (await AskAsync("early@example.org")).Expect(201);

        await Site.AdvanceAsync("PT2H");

        Assert.DoesNotContain(id, (await Campus.Stranger.GetAsync("/api/events/active")).Expect(200).Text);
        Assert.NotNull((await AskAsync("late@example.org")).Expect(400).Json["errors"]!["eventIds"]);
        Assert.Contains("Überlauf", (await Visit.OpenAsync(admin, "/admin/events?show=ended&search=%C3%BCber")).One("tbody").TextContent);
        Assert.Contains("Nothing matches", (await Visit.OpenAsync(admin, "/admin/events?show=open&search=%C3%BCber")).Text);

        // Saving the form, which shows only the day, must not open the event again until midnight.
        await (await Visit.OpenAsync(admin, $"/admin/events/edit/{id}")).SubmitAsync(("name", "Overflow"));
        Assert.Contains("Overflow", (await Visit.OpenAsync(admin, "/admin/events?show=ended")).One("tbody").TextContent);
    }

    [Fact]
    [Trait("Fault", "operations 26")]
    public async Task Blocking_an_address_again_reactivates_its_entry()
    {
        var admin = await Campus.As("admin");
        Task<Reply> BlockAsync(string reason) => admin.PostAsync("/api/admin/blocklist", new { email = "Twice@example.org", reason });
        var id = (await BlockAsync("Spam")).Expect(201).Json["blockedEmail"]!["id"]!.ToString();
        (await BlockAsync("Spam")).Expect(409);
        (await admin.PatchAsync($"/api/admin/blocklist/{id}", new { isActive = false })).Expect(200);

        var again = (await BlockAsync("More spam")).Expect(201).Json["blockedEmail"]!;

        Assert.Equal((id, "More spam", null), ($"{again["id"]}", $"{again["reason"]}", again["deactivatedAt"]));
        var request = new
        {
            name = "Pat",
            email = "twice@example.org",
            institution = "Riverside",
            eventReason = "A course on network security",
        };
        (await Campus.Stranger.PostAsync("/api/forms/external", request)).Expect(403);
    }

    [Fact]
    [Trait("Fault", "operations 23")]
    public async Task A_held_lock_is_lifted_only_from_the_command_line()
    {
        var admin = await Campus.As("admin");
        Task<Reply> SignInAsync(string password) => Site.NewClient().PostAsync("/api/auth/login", new { username = "faculty", password });
        Task<string> UnlockAsync() => UarProcess.RunAsync(0, Site.DataFolder, $"admin unlock-login --data {Site.DataFolder}");
        (await admin.PatchAsync(Settings, new { loginDisabled = true })).Expect(200);
        (await admin.PatchAsync(Settings, new { loginDisabled = false })).Expect(200);
        (await admin.PatchAsync(Settings, new { loginDisabled = true, manualOverride = true })).Expect(200);

        (await admin.PatchAsync(Settings, new { manualOverride = false })).Expect(403);
        (await admin.PatchAsync(Settings, new { loginDisabled = false })).Expect(403);
        (await admin.PatchAsync(Settings, new { loginDisabled = false, manualOverride = false })).Expect(403);
        Assert.Equal((await SignInAsync(TestSite.Password)).Expect(503)["error"], (await SignInAsync("wrong")).Expect(503)["error"]);
        Assert.Contains("switched off", (await Visit.OpenAsync(Campus.Stranger, "/login")).Text);

        Assert.Contains("is lifted", await UnlockAsync());
        (await SignInAsync(TestSite.Password)).Expect(200);
        Assert.Equal(1, await Site.DbAsync(db => db.AuditEvents.CountAsync(each => each.Type.EndsWith("settings.unlocked"))));
    }

    [Fact]
    [Trait("Fault", "operations 25")]
    public async Task Generated_passwords_meet_the_rules_and_never_repeat()
    {
        var admin = await Campus.As("admin");
        var answers = await Task.WhenAll(Enumerable.Range(0, 30).Select(_ => admin.GetAsync("/api/admin/generate-password")));
        var passwords = answers.Select(answer => answer.Expect(200)["password"]!).ToList();

        Assert.Distinct(passwords);
        Assert.All(passwords, password => Assert.Empty(PasswordRules.Problems(password)));
        Assert.DoesNotContain(passwords[0], Site.Log);
    }

    [Fact]
    public async Task A_stored_sender_and_mailbox_win_over_the_environment_until_they_are_cleared()
    {
        var admin = await Campus.As("admin");
        Assert.NotNull(
            (await admin.PatchAsync(Settings, new { adminEmail = "a@example.edu, nonsense" })).Expect(400).Json["errors"]!["adminEmail"]);
        (await admin.PatchAsync(Settings, new { emailFrom = "desk@example.edu\r\nBcc: eve@example.org" })).Expect(400);
        (await admin.PatchAsync(
            Settings, new { emailFrom = "Lab, North <desk@example.edu>", studentDirectorEmails = "stored@example.edu" }))
            .Expect(200);
        await Campus.AskAndConfirmAsync("first@example.edu");
        var sender = (await fixture.Smtp.WaitForAsync("stored@example.edu", "first@example.edu")).From.Mailboxes.Single();

        (await admin.PatchAsync(Settings, new JsonObject { ["emailFrom"] = null, ["studentDirectorEmails"] = "" })).Expect(200);
        await Campus.AskAndConfirmAsync("second@example.edu");

        var later = await fixture.Smtp.WaitForAsync("configured@example.edu", "second@example.edu");
        Assert.Equal(("Lab, North", "desk@example.edu"), (sender.Name, sender.Address));
        Assert.Equal("access@example.edu", later.From.Mailboxes.Single().Address);
        Assert.Empty(Site.Mail("configured@example.edu", "first@example.edu"));
    }

    [Fact]
    public async Task Banners_show_by_priority_within_their_dates_and_else_the_standing_message()
    {
        var (admin, now) = (await Campus.As("admin"), Site.Clock.GetUtcNow());
        Task<Reply> AddAsync(string message, int priority, int from, int until, bool isActive = true) => admin.PostAsync(
            "/api/admin/notifications",
            new { message, type = "info", priority, isActive, startDate = now.AddHours(from), endDate = now.AddHours(until) });
        async Task<string> ShowingAsync() => string.Join(
            ' ',
            (await Campus.Stranger.GetAsync("/api/settings/banner")).Json["notifications"]!.AsArray().Select(each => each!["message"]));
        (await admin.PatchAsync(Settings, new { globalNotificationBanner = "standing" })).Expect(200);
        Assert.NotNull((await AddAsync("backwards", 0, 2, 1)).Expect(400).Json["errors"]!["endDate"]);
        (await AddAsync("high", 5, -1, 1)).Expect(200);
        (await AddAsync("<b>low</b>", 1, -1, 1)).Expect(200);
        (await AddAsync("off", 9, -1, 1, isActive: false)).Expect(200);
        (await AddAsync("later", 9, 5, 6)).Expect(200);

        Assert.Equal("high <b>low</b>", await ShowingAsync());
        Assert.Contains("<b>low</b>", (await Visit.OpenAsync(Campus.Stranger, "/")).One(".banners").TextContent);
        await Site.AdvanceAsync("PT2H");
        Assert.Equal("standing", await ShowingAsync());
    }

    [Fact]
    public async Task An_ended_session_stops_at_once_and_cleanup_spares_the_live_ones()
    {
        var (admin, student, idle) = (await Campus.As("admin"), await Site.SignInAsync("student"), await Site.SignInAsync("student2"));
        var sessions = (await admin.GetAsync("/api/admin/sessions")).Json["sessions"]!.AsArray();
        string PathOf(string name) => $"/api/admin/sessions?id={sessions.Single(each => $"{each!["username"]}" == name)!["id"]}";

        (await admin.DeleteAsync(PathOf("admin"))).Expect(400);
        (await admin.DeleteAsync(PathOf("student"))).Expect(200);
        (await admin.DeleteAsync(PathOf("student"))).Expect(404);
        (await student.GetAsync("/api/requests")).Expect(401);
        (await idle.GetAsync("/api/requests")).Expect(200);

        var anHourAgo = Site.Clock.GetUtcNow().AddHours(-1);
        await Site.DbAsync(db => db.Sessions.Where(each => each.Username == "student2")
            .ExecuteUpdateAsync(set => set.SetProperty(each => each.LastSeenAt, anHourAgo)));
        Assert.DoesNotContain("student2", (await admin.GetAsync("/api/admin/sessions")).Text);
        (await admin.PostAsync("/api/admin/cleanup-passwords", new { })).Expect(200);
        Assert.False(await Site.DbAsync(db => db.Sessions.AnyAsync(each => each.Username == "student2")));
        (await admin.GetAsync("/api/admin/sessions")).Expect(200);
    }

    [Fact]
    public async Task A_help_page_is_not_overwritten_unseen()
    {
        var admin = await Campus.As("admin");
        await (await Visit.OpenAsync(admin, "/admin/settings/help/edit"))
            .SubmitAsync(("title", "Rooms"), ("slug", "rooms"), ("text", "One"));
        var stale = await Visit.OpenAsync(admin, "/admin/settings/help/edit/rooms");
        await stale.SubmitAsync(("text", "Two"));

        var warned = (await stale.SubmitAsync(("text", "Three"))).Expect(409);

        Assert.Equal("Three", warned.ValueOf("text"));
        Assert.Contains("Two", (await Visit.OpenAsync(Campus.Stranger, "/help/rooms")).Text);
        await warned.SubmitAsync();
        Assert.Contains("Three", (await Visit.OpenAsync(Campus.Stranger, "/help/rooms")).Text);
        (await Campus.Stranger.GetAsync("/help/nowhere")).Expect(404);
    }

    [Theory]
    [InlineData("[go](javascript:x())", "<p><a href=\"#\">go</a></p>")]
    [InlineData("<javascript:x()>", "<p>javascript:x()</p>")]
    [InlineData("![map](https://example.edu/map.png)", "<p><a href=\"https://example.edu/map.png\">map</a></p>")]
    [InlineData("# <b>Top</b>", "<h2>&lt;b&gt;Top&lt;/b&gt;</h2>")]
    public void Help_text_brings_no_script_and_no_markup_of_its_own(string markdown, string html) =>
        Assert.Equal(html, HelpMarkdown.ToHtml(markdown).Trim());
}
