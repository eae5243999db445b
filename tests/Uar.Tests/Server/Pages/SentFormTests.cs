using Microsoft.EntityFrameworkCore;
using Microsoft.Playwright;
using Uar.Core.Platform.Settings;
using Uar.Tests.Access.Policies;
using Uar.Tests.Access.Temporary;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Pages;

/// <summary>Forms that are sent twice, reloaded, or sent from a page that has gone out of date.</summary>
[Collection(nameof(TemporarySite))]
public sealed class SentFormTests(TemporarySite site)
{
    private Campus Campus => site.Campus;

    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    [InlineData(DatabaseKind.Postgres)]
    public async Task A_form_that_is_sent_three_times_at_once_counts_once_and_only_one_of_two_edits_is_saved(DatabaseKind database)
    {
        await using var own = database == DatabaseKind.Sqlite ? null : await Campus.StartAsync(database);
        var admin = await (own ?? Campus).As("admin");
        var form = await Visit.OpenAsync(admin, "/admin/events/edit");

        var replies = await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => form.PostAsync([("name", "Open day"), ("enabled", "")])));

        Assert.All(replies, reply => Assert.Equal("/admin/events", reply.Expect(302).Header("Location")));
        var id = await (own ?? Campus).Site.DbAsync(
            db => db.Events.Where(each => each.Name == "Open day").Select(each => each.Id).SingleAsync());
        Assert.Contains("counted once", (await form.SubmitAsync(("name", "Open day"), ("enabled", ""))).Text);

        var edit = await Visit.OpenAsync(admin, $"/admin/events/edit/{id}");
        var edits = await Task.WhenAll(edit.PostAsync([("description", "Mine")]), edit.PostAsync([("description", "Theirs")]));
        Assert.Equal([302, 409], edits.Select(reply => reply.Status).Order());
    }

    [Fact]
    public async Task A_ticket_that_is_typed_in_again_after_going_back_is_opened_once()
    {
        async Task<string> OpenAsync() => (await (await Visit.OpenAsync(await Campus.As("student2"), "/support/create"))
            .SubmitAsync(("subject", "No login"), ("body", "It says no."))).Expect(200).Url;

        Assert.Equal(await OpenAsync(), await OpenAsync());
    }

    [Fact]
    public async Task A_stale_resource_form_does_not_undo_a_retirement_unawares_and_names_all_its_faults()
    {
        await site.AddAsync("stale");
        var form = await Visit.OpenAsync(await Campus.As("admin"), "/admin/resources/edit/stale");
        var faulty = (await form.SubmitAsync(("name", ""), ("longestDuration", "long"), ("groups", "nonsense"), ("owners", "user:nobody")))
            .Expect(400);
        Assert.All(["name", "longestDuration", "groups", "owners"], field => Assert.NotNull(faulty.MessageAt(field)));
        (await Campus.ChangeAsync("stale", "retired: true")).Expect(200);

        Assert.Equal(form.ValueOf("uar-revision"), faulty.ValueOf("uar-revision"));
        var refused = (await form.SubmitAsync(("description", "New words"))).Expect(409);

        Assert.Equal("Saved now: ticked", refused.One("#field-retired-saved").TextContent);
        Assert.Equal("New words", refused.ValueOf("description").Trim());
        Assert.Equal("true", (await form.Client.GetAsync("/api/resources/stale"))["retired"]);
        (await refused.SubmitAsync(("retired", "true"))).Expect(200);
        Assert.Equal("New words", (await form.Client.GetAsync("/api/resources/stale"))["description"]);
    }

    [Fact]
    public async Task Going_back_to_a_version_keeps_a_newer_one_and_an_outdated_draft_is_not_simulated_unasked()
    {
        var owner = await Campus.As("owner");
        var shipped = (await owner.GetAsync("/api/workflows/profile-link/versions/1")).Text;
        Task<Reply> SendAsync(HttpMethod method, string path, string note) =>
            owner.SendAsync(method, path, new StringContent($"{shipped}<!-- {note} -->", null, "application/xml"));
        (await SendAsync(HttpMethod.Post, "/api/workflows", "2")).Expect(201);
        (await SendAsync(HttpMethod.Put, "/api/workflows/profile-link/draft?revision=0", "draft")).Expect(200);
        var page = await Visit.OpenAsync(owner, "/admin/workflows/profile-link/compare?from=2&to=1");
        Assert.Contains("You are trying the draft", (await Visit.OpenAsync(owner, "/admin/workflows/profile-link/simulate")).Text);
        (await SendAsync(HttpMethod.Post, "/api/workflows", "3")).Expect(201);
        page.One("main form").Remove();

        Assert.Contains("Version 3 was published after", (await page.SubmitAsync()).Expect(409).Text);
        Assert.Equal("3", (await owner.GetAsync("/api/workflows/profile-link"))["version"]);
        Assert.Contains("You are trying version 3", (await Visit.OpenAsync(owner, "/admin/workflows/profile-link/simulate")).Text);
    }

    [Fact]
    public async Task Results_and_previews_outlast_reload_and_back_and_only_their_sender_sees_them()
    {
        await site.AddAsync("reloaded");
        var task = await Campus.OpenTaskAsync(await site.AskAsync("reloaded"));
        await using var browser = await TestBrowser.NewContextAsync(Campus.Site.Url);
        await TestBrowser.ShareSessionAsync(browser, await Campus.As("admin"));
        var page = await browser.NewPageAsync();

        await page.GotoAsync($"/admin/decisions?outcome=approved&task={task}");
        await page.Button("Approve 1 request").ClickAsync();
        await page.SaysAsync("You approved 1 request");
        await page.ReloadAsync();
        await page.SaysAsync("You approved 1 request");
        Assert.Contains("no longer kept", (await Visit.OpenAsync(await Campus.As("approver"), page.Url)).Text);

        await page.GotoAsync("/admin/workflows/internal/simulate");
        await page.Button("Start the simulation").ClickAsync();
        await page.SaysAsync("Please check");
        await page.Locator("[name=name]").FillAsync("Grace Hopper");
        await page.Locator("[name=email]").FillAsync("grace@example.edu");
        await page.Button("Start the simulation").ClickAsync();
        await page.Button("Confirm").ClickAsync();
        await page.Button("Approve").WaitForAsync();
        await page.GoBackAsync();
        await page.Button("Confirm").WaitForAsync();
        await page.GoBackAsync();
        await Assertions.Expect(page.Button("Start the simulation")).ToBeVisibleAsync();
    }
}
