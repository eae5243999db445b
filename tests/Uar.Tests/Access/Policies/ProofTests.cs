using System.Text.Json.Nodes;
using Uar.Tests.Server.Host;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Policies;

/// <summary>Workflows and the site's resources, held against each other.</summary>
public sealed class ProofTests
{
    private static Diagram OneApproval(string approvers = "resource", params (string, string)[] inputs) => new Diagram("own", "write")
        .Approval("review", approvers, inputs).Service("grant", "access.grant")
        .Chain("start", "review").Flow("review", "grant", "approved").Chain("grant", "yes");

    private static Diagram Staged() => new Diagram("own", "write")
        .Approval("team", "stage:team").Approval("faculty", "stage:faculty")
        .Service("grant", "access.grant", ("until", "PT{{ form.days }}H"))
        .Add("""<exclusiveGateway id="long" default="short"/><sequenceFlow id="short" sourceRef="long" targetRef="grant"/>""")
        .Chain("start", "team").Flow("team", "long", "approved").Flow("long", "faculty", condition: "needs.faculty")
        .Flow("faculty", "grant", "approved").Chain("grant", "yes");

    [Fact]
    public async Task Neither_a_workflow_nor_a_policy_can_be_changed_so_that_a_stage_is_skipped()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("write", PolicyCalls.TwoStages, more: "")).Expect(201);
        (await campus.TryAsync("student", "write")).Expect(400);

        Assert.Equal(["policy-unmet", "policy-unmet"], Findings(await PublishAsync(campus, OneApproval()), "rule"));
        (await PublishAsync(campus, Staged())).Expect(201);
        var third = PolicyCalls.TwoStages.Replace("}]", "}, { name: 'security', approvers: ['role:director'] }]", StringComparison.Ordinal);
        Assert.Contains("'security'", Assert.Single(Findings(await campus.ChangeAsync("write", $"policy: {{ {third} }}"), "message")));

        // Its own form offers it now, and no other does.
        (await campus.TryAsync("student", "write")).Expect(400);
        Assert.Equal("approved", await campus.ApproveAsync(await campus.AskAsAsync("student", "own", new { days = 8 }), "approver"));
        var longer = await campus.AskAsAsync("student2", "own", new { days = 9 });
        Assert.Equal(
            ("pending", "approved"), (await campus.ApproveAsync(longer, "approver"), await campus.ApproveAsync(longer, "faculty")));
    }

    [Fact]
    public async Task What_only_the_site_knows_is_checked_when_publishing_and_when_the_resource_changes()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("write", more: "")).Expect(201);
        var onGroup = OneApproval().Flow("review", "no", "approved", "requester.groups contains 'Enginers'");

        foreach (var (diagram, message) in new[]
        {
            (OneApproval("role:faculty"), "do not count for The write"), (OneApproval("user:facluty"), "no such user"),
            (OneApproval("role:approver", ("quorum", "5")), "only 2 can approve"),
            (onGroup, "no group with exactly the name or DN 'Enginers'"),
        })
        {
            Assert.Contains(
                Findings(await PublishAsync(campus, diagram), "message"), each => each.Contains(message, StringComparison.Ordinal));
        }

        (await PublishAsync(campus, OneApproval("user:approver2"))).Expect(201);
        Assert.Equal(["wrong-approvers"], Findings(await campus.ChangeAsync("write", "approvers: ['role:director']"), "rule"));
    }

    [Fact]
    public async Task A_stored_workflow_that_skips_a_stage_is_listed_and_the_ledger_gives_nothing()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("write", PolicyCalls.TwoStages, more: "")).Expect(201);
        await campus.StoreUncheckedAsync(OneApproval().ToString());
        var request = await campus.AskAsAsync("student", "own", new { days = 1 });

        await campus.ApproveAsync(request, "approver");

        Assert.Contains("the stage 'team' has 0 of the 1 approvals", (await campus.WaitForIncidentAsync(request)).Cause);
        Assert.Equal("", await campus.HeldByAsync("student"));
        var owner = await campus.As("owner");
        Assert.Contains("2 findings", (await owner.GetAsync("/admin/workflows")).Text);
        Assert.Contains("can start without the stage", (await owner.GetAsync("/admin/workflows/own")).Text);
    }

    [Fact]
    public async Task A_retired_workflow_takes_no_request_and_finishes_those_it_has()
    {
        await using var campus = await Campus.StartAsync();
        var (waiting, owner) = (await campus.RequestAsync("student", "prod-read"), await campus.As("owner"));

        (await owner.DeleteAsync("/api/workflows/temporary")).Expect(200);
        await campus.Site.RestartAsync();

        (await campus.TryAsync("student2", "prod-read")).Expect(404);
        Assert.DoesNotContain("prod-read", (await (await campus.As("student")).GetAsync("/catalogue")).Text);
        Assert.Equal("approved", await campus.ApproveAsync(waiting, "approver"));
        (await owner.PatchAsync("/api/workflows/temporary", new { retired = false })).Expect(200);
        await campus.RequestAsync("student2", "prod-read");
    }

    [Fact]
    public async Task The_command_proves_a_policy_without_a_server()
    {
        var folder = Directory.CreateTempSubdirectory("uar-proof").FullName;
        await File.WriteAllTextAsync(Path.Combine(folder, "one.bpmn"), OneApproval().ToString());
        await File.WriteAllTextAsync(Path.Combine(folder, "two.bpmn"), Staged().ToString());
        await File.WriteAllTextAsync(
            Path.Combine(folder, "write.json"), $"{PolicyCalls.Json($"key: 'write', policy: {{ {PolicyCalls.TwoStages} }}")}");
        await File.WriteAllTextAsync(Path.Combine(folder, "typo.json"), "{\n \"polcy\": {} }");

        var printed = await UarProcess.RunAsync(1, folder, "workflow check one.bpmn two.bpmn --resource write.json");

        Assert.Matches(@"one\.bpmn:\d+: error: grant: .*'faculty'.* \[policy-unmet\]\s+path: start -> review -> grant", printed);
        Assert.Contains("two.bpmn: no findings", printed);
        Assert.Contains(
            "typo.json:2: error: 'polcy' is not part",
            await UarProcess.RunAsync(2, folder, "workflow check two.bpmn --resource typo.json"));
        Directory.Delete(folder, recursive: true);
    }

    private static async Task<Reply> PublishAsync(Campus campus, Diagram diagram) =>
        await (await campus.As("owner")).PostTextAsync("/api/workflows", diagram.ToString(), "application/xml");

    private static List<string> Findings(Reply reply, string part) =>
        [.. reply.Expect(400).Json["findings"]!.AsArray().OfType<JsonNode>().Select(finding => $"{finding[part]}")];
}
