using Microsoft.Playwright;
using Uar.Tests.Bulk.Batches;
using Uar.Tests.Server.Pages;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;

namespace Uar.Tests.Bulk.Members;

public sealed class MemberListTests(BatchSite fixture) : IClassFixture<BatchSite>, IDisposable
{
    private Campus Campus => fixture.Campus;

    private TestDirectory Directory => Campus.Directory;

    public void Dispose() => fixture.Watched.Recover();

    [Fact]
    public async Task A_list_finds_people_by_name_or_address_makes_an_account_only_where_there_is_none_and_fails_bad_rows_alone()
    {
        await Campus.AddCourseAsync("algebra");
        await AddPeopleAsync("ann", "bob", "cy", "di");
        await Directory.DisableAsync("cy");
        (await (await Campus.As("admin")).PostAsync("/api/admin/blocklist", new { email = "di@example.edu", reason = "Misuse" }))
            .Expect(201);
        string?[] people =
            [" ANN ", "Bob+math@example.edu", "ann@example.edu", "newcomer@college.test", "nobody", "cy", "di", "admin", "a@b@c", null];

        var id = await Campus.StartListAsync("algebra", people, "P30D");

        Assert.Equal((10, 4, 6), (await Campus.EndOfAsync(id)).Counts());
        Assert.Equal(["ann", "bob", "newcomer"], await Directory.MembersAsync("algebra"));
        Assert.Equal(
            [
                "The directory has no account named nobody. Give an address to have one made.", "The account is disabled.",
                "This address is on the blocklist.", "You cannot give access to yourself. Ask another admin.",
                "'a@b@c' is not one e-mail address.", "The row has neither a username nor an address.",
            ],
            (await Campus.ResultsAsync(id)).Skip(4).Select(row => row.Error));
        await Campus.Site.WaitForMailAsync("newcomer@college.test", "/account/activate");
        Assert.Empty(Campus.Site.Mail("ann@example.edu"));

        var again = await Campus.ResultsAsync(await Campus.StartListAsync("algebra", ["ann", "newcomer@college.test"], "P30D"));
        Assert.All(again, row => Assert.Equal("unchanged", row.State));
        var grant = Assert.Single(await Campus.Records.GrantsOfAsync("ann"));
        Assert.Equal((true, "algebra", "admin"), (grant.IsDirect, grant.Resource, Assert.Single(grant.ApprovedBy)));
    }

    [Fact]
    public async Task The_next_list_adds_extends_and_drops_only_what_lists_gave_and_its_undo_brings_the_last_one_back()
    {
        await Campus.AddCourseAsync("weekly");
        await AddPeopleAsync("stays", "leaves", "joins", "tutor");
        await Campus.EndOfAsync(await Campus.StartListAsync("weekly", ["stays", "leaves"], "P7D"));
        (await Campus.GiveGroupAsync("tutor", "weekly", "P20D", "Tutor")).Expect(200);
        var end = Assert.Single(await Campus.Records.GrantsOfAsync("leaves")).Until;

        var unclear = await Campus.ResultsAsync(await Campus.StartListAsync("weekly", ["stays", "laeves"], replace: true));
        Assert.Equal("Nobody is dropped, as it is not clear whom row 2 means.", unclear[2].Note);
        var id = await Campus.StartListAsync("weekly", ["stays", "joins"], "P14D", replace: true, notify: true);

        Assert.Equal(["Extend stays done", "Add joins done", "Drop leaves done"], (await Campus.ResultsAsync(id)).Summaries());
        Assert.Equal(["joins", "stays", "tutor"], await Directory.MembersAsync("weekly"));
        await Campus.Site.WaitForMailAsync("joins@example.edu", "has given you access to");
        await Campus.Site.WaitForMailAsync("leaves@example.edu", "no longer on the list");

        await Campus.UndoAsync(id);
        Assert.Equal(["leaves", "stays", "tutor"], await Directory.MembersAsync("weekly"));
        Assert.Equal(end, Assert.Single(await Campus.Records.LiveGrantsOfAsync("leaves")).Until);
        var again = await Campus.StartListAsync("weekly", ["stays"], replace: true);
        Assert.Contains("Drop leaves done", (await Campus.ResultsAsync(again)).Summaries());
    }

    [Fact]
    public async Task A_row_in_doubt_adds_and_drops_nobody_and_a_short_grant_of_their_own_is_extended()
    {
        await Campus.AddCourseAsync("doubts");
        await AddPeopleAsync("moved", "login");
        await Directory.AddUserAsync("service");
        await Campus.EndOfAsync(await Campus.StartListAsync("doubts", ["moved"]));
        var answers = new { resource = "doubts", purpose = "Logs", justification = "A fault", duration = "PT4H" };
        var request = await Campus.AskAsAsync("student", "temporary", answers);
        (await Campus.DecideAsync("approver", request)).Expect(200);
        await Campus.WaitForStatusAsync(request, "approved");
        const string List = "login,email\nmoved,m@private.test\nservice,john@other.test\nlogin@example.edu,l@private.test\nstudent,";
        const string Page = "/admin/batch-accounts/members";

        var preview = await (await Visit.OpenAsync(await Campus.As("admin"), Page) with { Url = $"{Page}?handler=Preview" })
            .SubmitAsync(("pasted", List), ("resource", "doubts"), ("reason", "Week 2"));

        Assert.Equal(["Add: 1", "Extend: 1"], preview.Document.QuerySelectorAll("#plan summary").Select(part => part.TextContent));
        Assert.Contains("moved has another address", preview.Text);
        Assert.Contains("service has no address", preview.Text);
    }

    [Fact]
    public async Task A_script_starts_what_it_has_previewed_and_nothing_else()
    {
        var admin = await Campus.As("admin");
        await AddPeopleAsync("scripted");
        var order = new { people = new[] { "scripted" }, until = "PT1H", reason = "On call", notify = false, previewed = "" };
        var previewed = (await admin.PostAsync("/api/resources/prod-read/members/preview", order)).Expect(200)["fingerprint"]!;

        (await admin.PostAsync("/api/resources/prod-read/members", order with { previewed = previewed, notify = true })).Expect(409);
        (await admin.PostAsync("/api/resources/prod-read/members", order with { previewed = previewed })).Expect(202);
    }

    [Fact]
    public async Task An_adoption_puts_nobody_into_a_group_and_its_undo_takes_nobody_out()
    {
        await Campus.AddCourseAsync("old-lab", "old-storage");
        await AddPeopleAsync("both", "half", "off");
        foreach (var (group, username) in new[] { ("old-lab", "both"), ("old-storage", "both"), ("old-lab", "half"), ("old-lab", "off") })
        {
            await Directory.AddMemberAsync(group, username);
        }

        await Directory.DisableAsync("off");
        async Task<string> AdoptAsync() =>
            (await (await Campus.As("admin")).PostAsync("/api/resources/old-lab/adopt", new { until = "P10D", reason = "Moving" }))
                .Expect(202).BatchId();

        var id = await AdoptAsync();

        Assert.Equal(["Adopt both done", "Adopt half done", "Adopt off skipped"], (await Campus.ResultsAsync(id)).Summaries());
        Assert.Equal(["both"], await Directory.MembersAsync("old-storage"));
        Assert.Equal(["unchanged", "unchanged", "skipped"], (await Campus.ResultsAsync(await AdoptAsync())).Select(row => row.State));

        await Campus.UndoAsync(id);
        Assert.Empty(await Campus.Records.LiveGrantsOfAsync("both"));
        Assert.Equal(["both", "half", "off"], await Directory.MembersAsync("old-lab"));

        await Campus.EndOfAsync(await AdoptAsync());
        await Campus.Site.AdvanceAsync("P11D");
        await Campus.SettleAsync();
        Assert.Equal(["off"], await Directory.MembersAsync("old-lab"));
        Assert.Empty(await Directory.MembersAsync("old-storage"));
    }

    [Fact]
    public async Task Groups_become_resources_with_their_members_but_none_that_gives_a_role()
    {
        await AddPeopleAsync("chem1", "chem2");
        foreach (var (group, username) in new[] { ("Chem Lab Ä", "chem1"), ("chem-store", "chem1"), ("chem-store", "chem2") })
        {
            await Directory.AddGroupAsync(group);
            await Directory.AddMemberAsync(group, username);
        }

        var admin = await Campus.As("admin");
        string[] groups = ["CHEM*", "uar-admin", "prod-read", "no-such"], approvers = ["role:approver"];
        var order = new { groups, approvers, reason = "Moving", longestDuration = "30 days", adopt = true };
        Assert.Contains(
            "approvers", (await admin.PostAsync("/api/resources/from-groups", order with { approvers = ["everyone"] })).Expect(400).Text);

        var rows = await Campus.ResultsAsync((await admin.PostAsync("/api/resources/from-groups", order)).Expect(202).BatchId());

        Assert.Equal(["done", "done", "skipped", "unchanged", "failed", "done", "done", "done"], rows.Select(row => row.State));
        Assert.Contains("gives the admin role", rows[2].Note);
        Assert.Equal(
            ["chem-lab-a", "chem-store"], (await Campus.Records.LiveGrantsOfAsync("chem1")).Select(grant => grant.Resource).Order());
        Assert.Equal("P30D", (await admin.GetAsync("/api/resources/chem-store")).Expect(200)["longestDuration"]);
    }

    [Fact]
    public async Task A_row_that_goes_bad_after_the_start_fails_alone_and_two_lists_at_once_give_one_grant_each()
    {
        await Campus.AddCourseAsync("racing");
        string[] people = [.. Enumerable.Range(10, 12).Select(number => $"r{number}")];
        await Directory.AddNewMembersAsync("prod-read", people);
        using var released = new ManualResetEventSlim();
        fixture.Watched.BeforeCall = call => _ = call.ReadsAccounts && released.Wait(TimeSpan.FromMinutes(1));
        string[] ids = [await Campus.StartListAsync("racing", people), await Campus.StartListAsync("racing", people)];

        await Directory.DeleteUserAsync("r15");
        released.Set();

        foreach (var id in ids)
        {
            Assert.Equal((12, 11, 1), (await Campus.EndOfAsync(id)).Counts());
            Assert.Equal("The account is no longer in the directory.", (await Campus.ResultsAsync(id))[5].Error);
        }

        Assert.Equal(people.Except(["r15"]), (await Campus.Records.GrantsAsync()).Where(grant => grant.Resource == "racing")
            .Select(grant => grant.Person).Order());
    }

    [Fact]
    public async Task A_row_that_the_directory_refuses_is_blocked_and_never_called_done()
    {
        await Campus.AddCourseAsync("refused");
        await AddPeopleAsync("f1", "f2", "f3");
        fixture.Watched.Refuse(call => call.AddsMember, "No right to write.");

        var id = await Campus.StartListAsync("refused", ["f1", "f2", "f3"], notify: true);

        Assert.All(await Campus.ResultsAsync(id), row => Assert.Equal(("blocked", "No right to write."), (row.State, row.Error)));
        Assert.Equal((3, 0, 3), (await Campus.EndOfAsync(id)).Counts());
        Assert.Empty(Campus.Site.Mail("f1@example.edu"));
        fixture.Watched.Recover();
        await Campus.UndoAsync(id);
        Assert.Empty(await Campus.Records.LiveGrantsOfAsync("f1"));
    }

    [Theory]
    [InlineData("prod-read", 0, "PT1H", "Why", 400, "people")]
    [InlineData("prod-read", 25_001, "PT1H", "Why", 400, "at most 25000 rows")]
    [InlineData("prod-read", 1, "P9Y", "Why", 400, "at most")]
    [InlineData("prod-read", 1, "soon", "Why", 400, "until")]
    [InlineData("prod-read", 1, "PT1H", " ", 400, "reason")]
    [InlineData("no-such", 1, "PT1H", "Why", 404, "no such resource")]
    public async Task A_bad_order_is_refused_with_its_cause(
        string key, int people, string until, string reason, int status, string cause) =>
        Assert.Contains(cause, (await (await Campus.As("admin")).PostAsync(
            $"/api/resources/{key}/members", new { people = Enumerable.Repeat("student", people), until, reason })).Expect(status).Text);

    [Fact]
    public async Task An_admin_uploads_this_weeks_list_sees_who_is_added_and_dropped_and_starts_only_what_they_saw()
    {
        await Campus.AddCourseAsync("browsed");
        await AddPeopleAsync("kept", "dropped", "added", "late");
        await Campus.EndOfAsync(await Campus.StartListAsync("browsed", ["kept", "dropped"]));
        await using var context = await TestBrowser.NewContextAsync(Campus.Site.Url);
        await TestBrowser.ShareSessionAsync(context, await Campus.As("admin"));
        var page = await context.NewPageAsync();

        await page.GotoAsync("/admin/resources/edit/browsed");
        await page.GetByRole(AriaRole.Link, new() { Name = "Give it to a list" }).ClickAsync();
        await page.Locator("[name=pasted]")
            .FillAsync("Student,SIS Login ID\nKe Pt,kept\nAd Ded,added@example.edu\nNew Comer,nc@college.test");
        await page.Field("Reason").FillAsync("Week 2");
        await page.Button("Preview").ClickAsync();
        await Assertions.Expect(page.Locator("#plan summary"))
            .ToHaveTextAsync(["Drop: 1", "Add: 1", "Add with a new account: 1", "Nothing to change: 1"]);
        await page.AssertUsableAsync();

        await Campus.EndOfAsync(await Campus.StartListAsync("browsed", ["late"]));
        await page.Button("Start: give it to 2 and drop 1").ClickAsync();
        await page.SaysAsync("nothing was started");
        await page.Button("Start: give it to 2 and drop 2").ClickAsync();
        await page.SaysAsync("5 rows: 4 done, 1 nothing to change");
        await page.AssertUsableAsync();
        Assert.Equal(["added", "kept", "nc"], await Directory.MembersAsync("browsed"));
        Assert.Equal("New Comer", (await Directory.AccountAsync("nc")).Name);
    }

    private async Task AddPeopleAsync(params string[] usernames)
    {
        foreach (var username in usernames)
        {
            await Directory.AddUserAsync(username, $"{username}@example.edu");
        }
    }
}
