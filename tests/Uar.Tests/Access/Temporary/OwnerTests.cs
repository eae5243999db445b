using Microsoft.EntityFrameworkCore;
using Uar.Tests.Access.Policies;
using Uar.Tests.Bulk.Members;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Temporary;

public sealed class OwnerTests
{
    [Fact]
    public async Task An_owner_without_a_role_adds_within_the_policy_sees_the_members_and_ends_access()
    {
        const string Stages =
            "stages: [{ name: 'head', approvers: ['owners'] }, { name: 'faculty', approvers: ['role:faculty'], longerThan: 'P1D' }]";
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("lab", $"conflicts: ['prod-read'], {Stages}", "owners: ['user:student2']")).Expect(201);
        await campus.GetAsync("approver2", "prod-read");
        var owner = await campus.As("student2");
        async Task<Reply> AddAsync(string key, string until, params string[] people) =>
            await owner.PostAsync($"/api/resources/{key}/members", new { people, until, reason = "Joins the lab" });

        var batch = (await AddAsync("lab", "PT8H", "student", "student2", "approver2", "nobody@example.edu")).Expect(202)["batchId"]!;

        Assert.Equal(
            [null, "You cannot give", "The lab cannot ", "Nobody has an a"],
            (await campus.ResultsAsync(batch)).Select(row => row.Error?[..15]));
        (await owner.GetAsync($"/api/batches/{batch}")).Expect(200);
        Assert.Equal(["student2"], Assert.Single(await campus.Records.LiveGrantsOfAsync("student")).ApprovedBy);
        (await AddAsync("prod-read", "PT8H", "student")).Expect(403);
        (await owner.PatchAsync("/api/resources/lab", PolicyCalls.Json("policy: { }"))).Expect(403);

        var page = await Visit.OpenAsync(owner, "/resources/lab");
        await campus.ResultsAsync((await AddAsync("lab", "P3D", "director")).Expect(202)["batchId"]!);
        var waiting = await campus.Site.DbAsync(
            db => db.Requests.Where(each => each.ClosedAt == null).Select(each => each.Id).SingleAsync());
        Assert.Equal("", await campus.HeldByAsync("director"));
        Assert.Matches(@"1 request waits[\s\S]*1 member\s+Sam Student", (await Visit.OpenAsync(owner, "/resources/lab")).Text);
        (await owner.GetAsync($"/admin/requests/{waiting}")).Expect(200);
        Assert.Equal("approved", await campus.ApproveAsync(waiting, "faculty"));
        Assert.Single(campus.Site.Mail("student@example.edu", "The lab"));
        var undone = (await AddAsync("lab", "P3D", "auditor")).Expect(202)["batchId"]!;
        await campus.ResultsAsync(undone);
        (await (await campus.As("admin")).PostAsync($"/api/batches/{undone}/undo", new { })).Expect(202);
        await campus.Site.WaitForMailAsync("auditor@example.edu", "cancelled");
        Assert.Contains("My resources", page.Reply.Text);
        (await (await campus.As("student")).GetAsync("/resources/lab")).Expect(403);

        var ending = await Visit.OpenAsync(page.Client, page.One(".holdings li:contains('student') a[href*='/end']").GetAttribute("href")!);
        Assert.Equal("/resources/lab", (await ending.SubmitAsync(("reason", "Has moved on"))).Expect(200).Url);
        await campus.Site.WaitForMailAsync("student@example.edu", "Has moved on");
        await campus.SettleAsync();
        Assert.Equal(["director"], await campus.Directory.MembersAsync("lab"));
    }

    [Fact]
    public async Task Any_resource_can_be_sponsored_and_its_owner_sees_each_sponsor()
    {
        await using var campus = await Campus.StartAsync();
        var answers = new { sponsor = "sponsor", description = "Simulations" };
        (await (await campus.As("admin")).PostAsync("/api/resources", PolicyCalls.Json(
            "key: 'gpu', name: 'GPU nodes', workflow: 'sponsored', approvers: ['role:sponsor'], owners: ['user:student2']"))).Expect(201);
        Assert.Contains("Choose one", (await (await campus.As("student")).PostAsync("/api/forms/sponsored", answers)).Expect(400).Text);

        var request = await campus.AskAsAsync("student", "sponsored", new { resource = "gpu", answers.sponsor, answers.description });
        (await campus.AnswerAsync("sponsor", await campus.OpenTaskAsync(request), new { outcome = "approved", requesterId = "student" }))
            .Expect(200);

        Assert.Equal("gpu", await campus.HeldByAsync("student"));
        Assert.Contains("student, sponsored by", (await Visit.OpenAsync(await campus.As("student2"), "/resources/gpu")).Text);
    }
}
