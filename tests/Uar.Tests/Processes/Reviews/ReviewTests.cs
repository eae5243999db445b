using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Tests.Access.Policies;
using Uar.Tests.Bulk.Batches;
using Uar.Tests.Bulk.Members;
using Uar.Tests.Connectors.Integrations;
using Uar.Tests.People.Persons;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Reviews;

public sealed class ReviewTests
{
    private const string OfLab = "resources: ['lab'], reviewers: ['owners']";

    [Fact]
    public async Task Owners_answer_silence_settles_the_rest_and_the_evidence_says_so_and_cannot_be_changed()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("lab", more: "workflow: 'temporary', owners: ['user:student2']")).Expect(201);
        (await campus.ChangeAsync("lab", "longestDuration: ''")).Expect(200);
        foreach (var person in new[] { "student", "student2", "director", "faculty" })
        {
            await campus.GetAsync(person, "lab", "P300D");
        }

        await campus.Directory.AddUserAsync("stray", "stray@example.edu");
        await campus.Directory.AddMemberAsync("lab", "stray");
        await campus.Site.DbAsync(db => db.BuiltInUsers.Where(user => user.Username == "student")
            .ExecuteUpdateAsync(set => set.SetProperty(user => user.Department, "History")));
        await campus.Site.AdvanceAsync("P91D");
        campus.Forget("student", "student2", "director", "faculty", "admin");
        await campus.As("student");
        var (admin, owner) = (await campus.As("admin"), await campus.As("student2"));
        Assert.Contains(
            "onSilence", (await admin.PostAsync("/api/reviews", PolicyCalls.Json($"name: 'A', due: 'P1D', {OfLab}"))).Expect(400).Text);

        var review = await campus.ReviewAsync($"{OfLab}, every: 'P3M'");

        Assert.Contains("4 rows wait", Assert.Single(campus.Site.Mail("student2@example.edu", "Spring review")).Subject);
        Assert.Contains("1 row waits", Assert.Single(campus.Site.Mail("admin@example.edu", "Spring review")).Subject);
        var rows = await campus.RowsAsync("student2", review);
        Assert.Equal(
            [
                "director No sign-in for 90 days", "faculty No sign-in for 90 days", "stray In lab without a grant",
                "student Left their department: was in Physics, now in History",
            ],
            rows.Select(row => $"{row.Key} {string.Join(", ", row.Value["standsOut"]!.AsArray())}").Order());
        Assert.Equal("An outage Alex Approver", $"{rows["student"]["holding"]!["why"]} {rows["student"]["holding"]!["approvedBy"]![0]}");
        (await (await campus.As("student")).GetAsync($"/api/reviews/{review}/items")).Expect(403);
        Assert.Contains("your own", await owner.AnswerRowAsync(review, (await campus.RowsAsync("admin", review))["student2"], "keep"));

        Assert.Null(await owner.AnswerRowAsync(review, rows["student"], "keep", "=Still in my group <b>"));
        Assert.Null(await owner.AnswerRowAsync(review, rows["stray"], "end"));
        Assert.Contains("Kept by Sasha Student", await owner.AnswerRowAsync(review, rows["student"], "end"));
        (await admin.PostAsync($"/api/grants/{rows["faculty"]["grantId"]}/revoke")).Expect(200);
        Assert.Equal("open 5 1 2 2", await campus.StandingAsync(review));
        await campus.Site.AdvanceAsync("P8D");
        await campus.Site.WaitForMailAsync("student2@example.edu", "Reminder: Spring review: 1 row waits");
        await campus.Site.AdvanceAsync("P6DT1M");

        Assert.Equal("closed 5 1 4 0", await campus.StandingAsync(review));
        Assert.Equal(["student"], await campus.Directory.MembersAsync("lab"));
        await campus.Site.WaitForMailAsync("director@example.edu", "nobody confirmed it in the review");
        Assert.Equal("4", (await admin.GetAsync("/api/requests"))["total"]);
        var (bytes, files) = await campus.EvidenceAsync($"/api/reviews/{review}/evidence");
        Assert.Matches("Ended by silence.*Removal confirmed\",\"2", files["rows.csv"].LineOf("director"));
        Assert.Matches("Nobody: there was no grant.*Ended by Sasha Student.*Removal confirmed", files["rows.csv"].LineOf("stray"));
        Assert.Contains("ended during the review", files["rows.csv"].LineOf("faculty"));
        Assert.Contains("\"'=Still in my group <b>\"", files["decisions.csv"]);
        Assert.Contains("&lt;b&gt;", files["index.html"]);
        Assert.Equal(5, files["removals.csv"].Trim().Split('\n').Length);
        Assert.All(files["audit.jsonl"].Trim().Split('\n'), line => Assert.Contains("\"checkpoint\"", line));
        Assert.Contains("review.decided", files["audit.jsonl"]);
        Assert.Contains(files["audit.jsonl"].Split('\n'), line => line.Contains("assignment.confirmed") && line.Contains("\"stray\""));
        Assert.Contains(
            "Kept by Sasha Student", (await campus.EvidenceAsync("/api/evidence?resource=lab")).Files["rows.csv"].LineOf("student"));
        await AssertOnlyItVerifiesAsync(campus.Site.DataFolder, bytes);

        await campus.Site.AdvanceAsync("P80D");
        await campus.Site.WaitForMailAsync("student2@example.edu", "Spring review: 1 row waits", count: 2);
        var next = $"{(await admin.GetAsync("/api/reviews")).Json["items"]![0]!["id"]}";
        (await admin.DeleteAsync($"/api/reviews/{next}")).Expect(200);
        await campus.Site.AdvanceAsync("P100D");
        Assert.Equal(("closed 1 0 0 0", "2"), (await campus.StandingAsync(next), (await admin.GetAsync("/api/reviews"))["total"]));
        Assert.Equal(["student"], await campus.Directory.MembersAsync("lab"));
    }

    [Fact]
    public async Task Answers_at_once_count_once_and_deputies_reassignment_and_leavers_work_as_for_any_task()
    {
        await using var campus = await Campus.StartAsync(DatabaseKind.Postgres);
        (await campus.OfferAsync("lab", more: "owners: ['user:sponsor', 'user:sponsor2']")).Expect(201);
        (await campus.OfferAsync("shop", more: "owners: ['user:owner']")).Expect(201);
        (await campus.OfferAsync("yard", more: "owners: ['user:sponsor']")).Expect(201);
        string[] people = ["student", "student2", "director", "faculty", "auditor", "approver"];
        await campus.ResultsAsync(await campus.StartListAsync("lab", people));
        await campus.ResultsAsync(await campus.StartListAsync("shop", ["approver2"]));
        await campus.ResultsAsync(await campus.StartListAsync("yard", ["owner"]));
        var review = await campus.ReviewAsync("resources: ['lab', 'shop', 'yard'], reviewers: ['owners']", "keep");
        var (admin, one, other) = (await campus.As("admin"), await campus.As("sponsor"), await campus.As("sponsor2"));
        Assert.Contains("7 rows wait", Assert.Single(campus.Site.Mail("sponsor@example.edu", "Spring review")).Subject);
        var rows = await campus.RowsAsync("admin", review);
        Assert.NotNull(await other.AnswerRowAsync(review, rows["owner"], "keep"));

        var errors = await Task.WhenAll(people.Select(person => Task.WhenAll(
            Task.Run(() => one.AnswerRowAsync(review, rows[person], "keep")),
            Task.Run(() => other.AnswerRowAsync(review, rows[person], "end")))));

        Assert.All(errors, pair => Assert.Single(pair, error => error is null));
        var kept = people.Where((_, index) => errors[index][0] is null).Order().ToList();
        Assert.Equal($"open 8 {kept.Count} {6 - kept.Count} 2", await campus.StandingAsync(review));
        Assert.Equal(kept, (await campus.Directory.MembersAsync("lab")).Order());
        Assert.Empty((await other.GetAsync("/api/tasks")).Json["items"]!.AsArray());

        var task = $"{(await one.GetAsync("/api/tasks")).Json["items"]!.AsArray().Single()!["id"]}";
        (await campus.AnswerAsync("sponsor", task, new { outcome = "approved" })).Expect(409);
        (await admin.PostAsync($"/api/tasks/{task}/reassign", PolicyCalls.Json("approvers: ['director'], reason: 'Knows the yard'")))
            .Expect(200);
        Assert.NotNull(await one.AnswerRowAsync(review, rows["owner"], "keep"));
        (await admin.PostAsync("/api/deputies", new { absent = "director", deputy = "student", until = campus.NextMonth() })).Expect(201);
        await campus.Site.AdvanceAsync("PT1S");
        await campus.Site.WaitForMailAsync("student@example.edu", "Spring review: 1 row waits");
        Assert.Null(await (await campus.As("student")).AnswerRowAsync(review, rows["owner"], "keep"));
        Assert.Contains("acting for director", $"{(await campus.RowsAsync("admin", review))["owner"]["outcome"]}");

        (await admin.PostAsync($"/api/people/{await campus.PersonIdAsync("owner")}/leave", new { reason = "Retired" })).Expect(200);
        await campus.Site.WaitForMailAsync("admin@example.edu", "Spring review: 1 row waits");
        Assert.Contains("(has left)", (await Visit.OpenAsync(admin, $"/admin/reviews/{review}")).Text);
        Assert.Null(await admin.AnswerRowAsync(review, rows["approver2"], "keep"));
        Assert.StartsWith("closed 8", await campus.StandingAsync(review));
    }

    [Fact]
    public async Task A_row_follows_an_extension_and_goes_to_the_admins_when_it_is_reassigned_to_its_holder()
    {
        await using var campus = await Campus.StartAsync();
        await campus.GetAsync("student", "prod-read");
        var review = await campus.ReviewAsync("resources: ['prod-read'], reviewers: ['user:director']");
        var (admin, grant) = (await campus.As("admin"), (await campus.RowsAsync("director", review))["student"]["grantId"]);
        var extension = await (await campus.As("student"))
            .PostAsync($"/api/grants/{grant}/extend", new { duration = "PT8H", justification = "More" });
        await campus.ApproveAsync(extension.Expect(201)["requestId"]!, "approver");
        await campus.Site.AdvanceAsync("PT5H");
        Assert.Equal("open 1 0 0 1", await campus.StandingAsync(review));

        var task = (await admin.GetAsync($"/api/reviews/{review}/parts")).Json["items"]![0]!["taskId"];
        (await admin.PostAsync($"/api/tasks/{task}/reassign", PolicyCalls.Json("approvers: ['student'], reason: 'A slip'"))).Expect(200);

        await campus.Site.WaitForMailAsync("admin@example.edu", "Spring review: 1 row waits");
        Assert.Null(await admin.AnswerRowAsync(review, (await campus.RowsAsync("admin", review))["student"], "end"));
        Assert.Equal("", await campus.HeldByAsync("student"));
    }

    [Fact]
    public async Task Evidence_does_not_call_a_removal_done_that_the_target_has_not_shown()
    {
        await using var endpoint = await FakeEndpoint.StartAsync();
        await using var campus = await HttpEndpointTests.StartAsync(endpoint);
        await campus.ResultsAsync(await campus.StartListAsync("campus-lab", ["student"]));
        var review = await campus.ReviewAsync("resources: ['campus-lab'], reviewers: ['manager']");
        endpoint.Failures.Enqueue(403);

        Assert.Null(
            await (await campus.As("sponsor")).AnswerRowAsync(review, (await campus.RowsAsync("sponsor", review))["student"], "end"));

        await campus.SettleAsync();
        var files = (await campus.EvidenceAsync($"/api/reviews/{review}/evidence")).Files;
        Assert.EndsWith("\"Removal blocked\",\"\"", files["removals.csv"].LineOf("student").Trim());
        Assert.Contains("<mark>Removal blocked</mark>", files["index.html"]);
        Assert.All(
            files.Where(file => file.Key != "audit.jsonl"),
            file => Assert.DoesNotContain("removed", file.Value, StringComparison.OrdinalIgnoreCase));
    }

    [Fact]
    public async Task On_a_phone_an_admin_previews_and_one_button_keeps_all_but_those_that_stand_out()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("lab", more: "owners: ['user:student2']")).Expect(201);
        List<string> names = [.. Enumerable.Range(10, 12).Select(number => $"member{number}")];
        await campus.Directory.AddNewMembersAsync("lab", [.. names, "stray"]);
        await campus.ResultsAsync(await campus.StartListAsync("lab", names));
        var form = await Visit.OpenAsync(await campus.As("admin"), "/admin/reviews/new?resource=lab");
        var preview = (await (form with { Url = "/admin/reviews/new?handler=Preview" })
            .SubmitAsync(("name", "Spring review"), ("onSilence", "keep"))).Expect(200);
        Assert.Matches(@"Sasha Student\s+13 rows", preview.Text);
        var review = await campus.ReviewAsync(OfLab);
        await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url, phone: true);
        await TestBrowser.ShareSessionAsync(browser, await campus.As("student2"));
        var page = await browser.NewPageAsync();
        await page.GotoAsync($"/reviews/{review}");
        await page.AssertUsableAsync();

        await page.GetByRole(Microsoft.Playwright.AriaRole.Radiogroup, new() { Name = "member11" }).GetByLabel("End").PressAsync("Space");
        await page.Button("Save, and keep the rest").PressAsync("Enter");

        await page.SaysAsync("11 kept, 1 ended");
        await page.SaysAsync("1 stands out");
        Assert.Equal("open 13 11 1 1", await campus.StandingAsync(review));
    }

    private static async Task AssertOnlyItVerifiesAsync(string data, byte[] bytes)
    {
        byte[] Flipped(int place) => [.. bytes[..place], (byte)(bytes[place] ^ 1), .. bytes[(place + 1)..]];
        byte[][] changed =
            [Flipped(10), Flipped(bytes.Length / 2), Flipped(bytes.Length - 75), Flipped(bytes.Length - 1), bytes[..^1], [.. bytes, 0], []];
        foreach (var file in changed.Prepend(bytes))
        {
            await File.WriteAllBytesAsync(Path.Combine(data, "evidence.zip"), file);
            await UarProcess.RunAsync(file == bytes ? 0 : 1, data, $"evidence verify evidence.zip --data {data}");
        }
    }
}
