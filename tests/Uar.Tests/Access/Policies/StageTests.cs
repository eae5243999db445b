using Microsoft.EntityFrameworkCore;
using Uar.Tests.Access.Terms;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Policies;

public sealed class StageTests
{
    [Fact]
    public async Task Long_access_needs_each_stage_from_someone_else_and_nobody_can_lengthen_it()
    {
        await using var campus = await Campus.StartAsync();
        await campus.Directory.GiveRoleAsync("approver", "faculty");
        (await campus.OfferAsync("write", PolicyCalls.TwoStages)).Expect(201);
        Assert.Equal("approved", await campus.ApproveAsync(await campus.RequestAsync("student2", "write", "PT8H"), "approver"));

        var request = await campus.RequestAsync("student", "write", "P2D");
        (await campus.DecideAsync("faculty", request)).Expect(403);
        (await campus.AnswerAsync("approver", await campus.OpenTaskAsync(request), new { outcome = "approved", until = "P1D" }))
            .Expect(200);
        await campus.SettleAsync();
        (await campus.DecideAsync("approver", request)).Expect(403);
        var task = await campus.OpenTaskAsync(request);
        var briefing = (await (await campus.As("faculty")).GetAsync($"/api/tasks/{task}")).Expect(200).Json["briefing"]!;
        Assert.Equal(["team 1", "faculty 0"], briefing["stages"]!.AsArray().Select(stage => $"{stage!["name"]} {stage["approvals"]}"));
        Assert.Equal("Physics", $"{briefing["department"]}");
        (await campus.AnswerAsync("faculty", task, new { outcome = "approved", until = "P2D" })).Expect(400);

        Assert.Equal("approved", await campus.ApproveAsync(request, "faculty"));
        var grant = await campus.Records.GrantOfRequestAsync(request);
        Assert.Equal((TimeSpan.FromDays(1), "approver faculty"), (grant.Until - grant.From, string.Join(' ', grant.ApprovedBy)));
    }

    [Fact]
    public async Task Grants_that_follow_on_each_other_count_together()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("write", PolicyCalls.TwoStages)).Expect(201);
        await campus.GetAsync("student", "write", "PT6H");
        await campus.Site.AdvanceAsync("PT6H5M");
        campus.Forget("student", "approver", "admin");

        var next = await campus.RequestAsync("student", "write", "PT6H");

        Assert.Equal("pending", await campus.ApproveAsync(next, "approver"));
        Assert.Equal("approved", await campus.ApproveAsync(next, "faculty"));
    }

    [Fact]
    public async Task Whoever_is_on_call_skips_only_the_stages_for_every_request()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("on-call")).Expect(201);
        (await campus.OfferAsync("write", $"automatic: ['holds:on-call'], {PolicyCalls.TwoStages}")).Expect(201);
        await campus.GetAsync("student", "on-call");
        await campus.GetAsync("owner", "on-call");

        Assert.Equal("approved", await campus.StatusAsync(await campus.RequestAsync("student", "write")));
        Assert.Equal("pending", await campus.StatusAsync(await campus.RequestAsync("student2", "write")));
        var longer = await campus.RequestAsync("owner", "write", "P1D");
        (await campus.DecideAsync("approver", longer)).Expect(403);
        Assert.Equal("approved", await campus.ApproveAsync(longer, "faculty"));

        var trial = await (await campus.As("admin")).GetAsync("/api/resources/write/policy/trial?person=student2&duration=9+hours");
        Assert.Equal(
            ["Alex Approver Avery Approver", "Frankie Faculty"],
            trial.Expect(200).Json["approvals"]!.AsArray().Select(each => string.Join(' ', each!["people"]!.AsArray())));
    }

    [Fact]
    public async Task A_manager_an_owner_and_a_quorum_approve_in_turn_and_a_stage_that_is_added_meanwhile_is_asked_too()
    {
        const string Stages = "{ name: 'boss', approvers: ['manager'] }, { name: 'team', approvers: ['role:approver'], quorum: 2 }";
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("vault", $"stages: [{Stages}]", "workflow: 'temporary', owners: ['user:student2']")).Expect(201);
        Assert.Contains(
            "only 2 can approve",
            (await campus.ChangeAsync("vault", $"policy: {{ stages: [{Stages.Replace('2', '5')}] }}")).Expect(400).Text);
        var request = await campus.RequestAsync("student", "vault");

        (await campus.DecideAsync("sponsor2", request)).Expect(403);
        Assert.Equal("pending", await campus.ApproveAsync(request, "sponsor", "approver"));
        (await campus.ChangeAsync("vault", $"policy: {{ stages: [{Stages}, {{ name: 'keeper', approvers: ['owners'] }}] }}")).Expect(200);

        Assert.Equal("pending", await campus.ApproveAsync(request, "approver2"));
        Assert.Equal("approved", await campus.ApproveAsync(request, "student2"));
    }

    [Fact]
    public async Task A_stage_for_long_access_does_not_replace_the_approvers_who_are_also_asked_when_the_only_stage_is_dropped()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("write", "stages: [{ name: 'faculty', approvers: ['role:faculty'], longerThan: 'PT8H' }]", more: ""))
            .Expect(201);
        var onlyFaculty = new Diagram("own", "write").Approval("review", "stage:faculty").Service("grant", "access.grant")
            .Chain("start", "review").Flow("review", "grant", "approved").Chain("grant", "yes").ToString();
        Assert.Contains(
            "wrong-approvers", (await (await campus.As("owner")).PostTextAsync("/api/workflows", onlyFaculty, "application/xml")).Text);
        await campus.StoreUncheckedAsync(onlyFaculty);
        var drawn = await campus.AskAsAsync("student", "own");
        await campus.ApproveAsync(drawn, "faculty");
        Assert.Contains("no approver of 'write'", (await campus.WaitForIncidentAsync(drawn)).Cause);

        (await campus.OfferAsync("read", "stages: [{ name: 'faculty', approvers: ['role:faculty'] }]")).Expect(201);
        var waiting = await campus.RequestAsync("student", "read");
        (await campus.ChangeAsync("read", "policy: { }")).Expect(200);
        Assert.Equal(
            ("pending", "approved"), (await campus.ApproveAsync(waiting, "faculty"), await campus.ApproveAsync(waiting, "approver")));
    }

    [Fact]
    public async Task Sponsorship_and_its_renewal_honour_stages()
    {
        await using var campus = await Campus.StartAsync();
        await campus.GoToAsync("2101-02-01");
        const string Stages = "stages: [{ name: 'sponsor', approvers: ['sponsor'] }, { name: 'faculty', approvers: ['role:faculty'] }]";
        (await campus.ChangeAsync("research-cluster", $"policy: {{ {Stages} }}")).Expect(200);
        var request = await campus.AskAsAsync("student", "sponsored", new { sponsor = "sponsor", description = "Simulations" });
        (await campus.AnswerAsync("sponsor", await campus.OpenTaskAsync(request), new { outcome = "approved", requesterId = "student" }))
            .Expect(200);
        Assert.Equal("", await campus.HeldByAsync("student"));
        Assert.Equal("approved", await campus.ApproveAsync(request, "faculty"));

        await campus.GoToAsync("2101-03-20");
        campus.Forget("sponsor", "faculty", "admin");
        Assert.Null(await campus.ChooseAsync("sponsor", (await campus.RenewalsAsync("sponsor"))["student"]));

        Assert.Single(await campus.Records.GrantsOfAsync("student"));
        var renewal = await campus.Site.DbAsync(
            db => db.Requests.Where(each => each.Workflow == "renewal").Select(each => each.Id).SingleAsync());
        Assert.Equal("approved", await campus.ApproveAsync(renewal, "faculty"));
        Assert.Equal(2, await campus.Site.DbAsync(db => db.Grants.CountAsync()));

        // The sponsor saw the end of March, so faculty cannot give the next term.
        await campus.GoToAsync("2101-03-30");
        campus.Forget("sponsor", "faculty", "admin");
        var late = await campus.AskAsAsync("student2", "sponsored", new { sponsor = "sponsor", description = "Simulations" });
        (await campus.AnswerAsync("sponsor", await campus.OpenTaskAsync(late), new { outcome = "approved", requesterId = "student2" }))
            .Expect(200);
        await campus.GoToAsync("2101-04-02");
        Assert.Contains("would have ended", (await campus.DecideAsync("faculty", late)).Expect(400).Text);

        (await campus.ChangeAsync("research-cluster", "policy: { agreement: 'I mine no coins.' }")).Expect(200);
        await campus.GoToAsync("2101-06-20");
        await campus.Site.WaitForMailAsync("student@example.edu", "ask for it again and accept the agreement");
    }
}
