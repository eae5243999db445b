using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Tests.Bulk.Members;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Policies;

/// <summary>Eligibility, prerequisites, conflicts and agreements.</summary>
public sealed class HolderRuleTests
{
    private const string Engineers = "eligible: ['group:CN=engineers,OU=Groups,DC=uar,DC=local']";

    [Fact]
    public async Task Only_the_eligible_see_it_get_it_and_keep_it()
    {
        await using var campus = await Campus.StartAsync();
        await campus.Directory.AddGroupAsync("engineers");
        await campus.Directory.AddMemberAsync("engineers", "student");
        await campus.Directory.AddMemberAsync("engineers", "owner");
        (await campus.OfferAsync("deploy", Engineers)).Expect(201);

        Assert.Contains("The deploy", (await (await campus.As("student")).GetAsync("/catalogue")).Text);
        foreach (var path in new[] { "/catalogue", "/api/resources", "/api/forms/temporary" })
        {
            Assert.DoesNotContain("The deploy", (await (await campus.As("student2")).GetAsync(path)).Expect(200).Text);
        }

        Assert.Contains("members of the group engineers", (await campus.TryAsync("student2", "deploy")).Expect(403).Text);
        var rows = await campus.ResultsAsync(await campus.StartListAsync("deploy", ["student", "student2"], "PT4H"));
        Assert.Equal([null, "The deploy is only for members of the group engineers."], rows.Select(row => row.Error));

        var waiting = await campus.RequestAsync("owner", "deploy");
        await campus.Directory.RemoveMemberAsync("engineers", "owner");
        await campus.Directory.RemoveMemberAsync("engineers", "student");
        await campus.DecideAsync("approver", waiting);
        (await (await campus.As("admin")).PostAsync("/api/reconciliation")).Expect(202);

        await campus.Site.WaitForMailAsync("student@example.edu", "only for members of the group engineers");
        await campus.SettleAsync();
        Assert.Empty(await campus.Directory.MembersAsync("deploy"));
        Assert.Empty(await campus.Records.GrantsOfRequestAsync(waiting));
    }

    [Fact]
    public async Task Access_goes_with_what_it_requires_and_the_requester_is_shown_how_to_get_that()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("training")).Expect(201);
        (await campus.OfferAsync("laser", "requires: ['training']")).Expect(201);
        (await campus.OfferAsync("night", "eligible: ['holds:laser']")).Expect(201);
        Assert.Contains("needs it in turn", (await campus.ChangeAsync("training", "policy: { requires: ['laser'] }")).Expect(400).Text);

        Assert.Contains("training", (await campus.TryAsync("student", "laser")).Expect(400).Text);
        Assert.Contains("/request/temporary?resource=training", (await (await campus.As("student")).GetAsync("/catalogue")).Text);
        await campus.GetAsync("student", "training", "PT2H");
        await campus.GetAsync("student", "laser", "PT6H");
        await campus.GetAsync("student", "night", "PT6H");
        Assert.Equal("laser night training", await campus.HeldByAsync("student"));

        await campus.Site.AdvanceAsync("PT2H1M");

        await campus.Site.WaitForMailAsync("student@example.edu", "The laser requires The training");
        await campus.Site.WaitForMailAsync("student@example.edu", "only for holders of The laser");
        await campus.SettleAsync();
        Assert.Empty((await campus.Directory.MembersAsync("laser")).Concat(await campus.Directory.MembersAsync("night")));
    }

    [Fact]
    public async Task A_group_that_has_gone_ends_nobodys_access_and_two_admins_give_a_leaver_back_what_depends_on_other_access()
    {
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = { ["DIRECT_GRANT_ADMINS"] = "2" } });
        await campus.Directory.GiveRoleAsync("director", "admin");
        await campus.Directory.AddGroupAsync("engineers");
        await campus.Directory.AddMemberAsync("engineers", "student");
        (await campus.OfferAsync("training")).Expect(201);
        (await campus.OfferAsync("laser", $"requires: ['training'], {Engineers}")).Expect(201);
        await campus.GetAsync("student", "training", "PT2H");
        await campus.GetAsync("student", "laser", "PT6H");
        var (admin, person) =
            (await campus.As("admin"), await campus.Site.DbAsync(db => db.Grants.Select(grant => grant.PersonId).FirstAsync()));

        (await admin.PostAsync($"/api/people/{person}/leave", new { reason = "A mistake" })).Expect(200);
        (await admin.PostAsync($"/api/people/{person}/return", new { reason = "Still here" })).Expect(200);
        var requestIds = await campus.Site.DbAsync(db => db.HeldGrants.Select(held => held.RequestId).ToListAsync());
        (await (await campus.As("director")).PostAsync("/api/grants/held", new { requestIds, outcome = "approved" })).Expect(200);
        Assert.Equal("laser training", await campus.HeldByAsync("student"));

        campus.Forget("student");
        await campus.GetAsync("student", "training", "PT6H");
        await campus.Directory.DeleteGroupAsync("engineers");
        await campus.Site.AdvanceAsync("PT2H1M");
        Assert.Equal("laser training", await campus.HeldByAsync("student"));
    }

    [Fact]
    public async Task Conflicting_requests_that_two_nodes_approve_at_once_give_one_grant()
    {
        await using var campus = await Campus.StartAsync(DatabaseKind.Postgres);
        await using var other = await TestSite.StartAsync(new SiteSetup { Settings = { ["DATABASE_URL"] = campus.Site.DatabaseUrl } });
        (await campus.OfferAsync("audit")).Expect(201);
        (await campus.OfferAsync("write", "conflicts: ['audit']")).Expect(201);
        var (here, there) = (await campus.As("approver"), await other.SignInAsync("approver2"));
        string[] people = ["student", "student2", "owner", "director", "sponsor"];
        var answers = new List<Func<Task<Reply>>>();
        foreach (var (person, (resource, approver)) in people.SelectMany(_ => new[] { ("audit", here), ("write", there) }, (person, each) => (person, each)))
        {
            var task = await campus.OpenTaskAsync(await campus.RequestAsync(person, resource));
            answers.Add(() => approver.PostAsync($"/api/tasks/{task}/decision", new { outcome = "approved" }));
        }

        await Task.WhenAll(answers.Select(answer => Task.Run(answer)));

        foreach (var person in people)
        {
            var held = await campus.HeldByAsync(person);
            Assert.Contains(held, new[] { "audit", "write" });
            (await campus.TryAsync(person, held == "audit" ? "write" : "audit")).Expect(409);
        }

        Assert.Equal(0, await campus.Site.DbAsync(db => db.Incidents.CountAsync()));
    }

    [Fact]
    public async Task A_change_shows_whose_access_it_ends_and_waits_for_confirmation()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("logs")).Expect(201);
        await campus.GetAsync("student", "logs");
        await campus.GetAsync("student2", "logs");

        var refusal = (await campus.ChangeAsync("logs", "policy: { eligible: ['user:student'] }")).Expect(409);
        Assert.Equal("student2", $"{Assert.Single(refusal.Json["ends"]!.AsArray())!["person"]}");
        Assert.Equal("logs", await campus.HeldByAsync("student2"));
        (await campus.ChangeAsync("logs", "policy: { eligible: ['user:student'] }, confirm: true")).Expect(200);

        await campus.Site.WaitForMailAsync("student2@example.edu", "only for people whom the admins have named");
        Assert.Equal(("logs", ""), (await campus.HeldByAsync("student"), await campus.HeldByAsync("student2")));
        Assert.Contains("polcy", (await campus.ChangeAsync("logs", "polcy: { }")).Expect(400).Text);
        Assert.Contains("policy.eligable", (await campus.ChangeAsync("logs", "policy: { eligable: [] }")).Expect(400).Text);
    }

    [Fact]
    public async Task A_grant_keeps_the_agreement_that_was_accepted_and_a_direct_one_says_what_it_skipped()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("records", $"agreement: 'I copy nothing.', {PolicyCalls.TwoStages}")).Expect(201);

        Assert.Contains("acceptAgreement", (await campus.TryAsync("student", "records")).Expect(400).Text);
        var request = await campus.RequestAsync("student", "records", more: "acceptAgreement: true");
        (await campus.ChangeAsync("records", $"policy: {{ agreement: 'I sell nothing.', {PolicyCalls.TwoStages} }}")).Expect(200);
        await campus.ApproveAsync(request, "approver");
        await campus.ResultsAsync(await campus.StartListAsync("records", ["student2"], "P2D"));

        async Task<string> GrantOfAsync(string person) => (await (await campus.As("admin"))
            .GetAsync($"/api/grants/{Assert.Single(await campus.Records.LiveGrantsOfAsync(person)).Id}")).Expect(200).Text;
        Assert.Contains("I copy nothing.", await GrantOfAsync("student"));
        Assert.Contains("""["team","faculty"]""", await GrantOfAsync("student2"));
    }
}
