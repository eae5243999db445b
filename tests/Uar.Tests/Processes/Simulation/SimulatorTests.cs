using System.Text;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Simulation;
using Uar.Core.Processes.Steps;
using Uar.Studio.Pages.Admin.Workflows;
using Uar.Tests.Server.Pages;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;
using Uar.Workflows.Reading;
using Uar.Workflows.Simulation;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Processes.Simulation;

public sealed class SimulatorTests(StudioSite studio) : IClassFixture<StudioSite>
{
    private static readonly ScenarioMove Approve = new() { Answer = "review", Outcome = "approved" };

    private SimulatedSite Site =>
        new(
            studio.Site.Services.GetRequiredService<SiteSettings>(),
            studio.Site.Services.GetRequiredService<ActivityCatalog>().Declarations);

    [Fact]
    public void Each_shipped_workflow_has_scenarios_and_meets_them()
    {
        Assert.Equal(Shipped.Workflows.Keys.Order(), Shipped.Scenarios.Select(scenario => scenario.Workflow).Distinct().Order());
        Assert.All(Shipped.Scenarios, scenario =>
            Assert.Empty(scenario.Expect!.UnmetBy(Simulator.Play(Shipped.Workflows[scenario.Workflow], scenario, Site))));
    }

    [Fact]
    public void A_quorum_is_counted_and_an_approval_by_strangers_to_the_resource_grants_nothing()
    {
        Diagram By(string approvers) => new Diagram("pair").Approval("review", approvers, ("quorum", "2"))
            .Service("grant", "access.grant").Chain("start", "review", "grant");

        var half = Assert.Single(Play(By("role:director"), Approve).Tasks);
        Assert.Equal((1, 2), (half.Approvals, half.Quorum));
        Assert.Single(Play(By("role:director"), Approve, Approve).Grants);
        var refused = Play(By("role:owner"), Approve, Approve);
        Assert.Empty(refused.Grants);
        Assert.Contains("no approver of 'campus-lab'", Assert.Single(refused.Incidents).Message);
        var late = Assert.Throws<RefusalException>(() => Play(By("role:director"), Approve, Approve, Approve));
        Assert.StartsWith("Move 3 is not possible", late.Message);
    }

    [Fact]
    public void A_failed_step_takes_its_error_path_or_waits_for_a_retry()
    {
        Diagram Plain() =>
            new Diagram("down").Approval("review", "resource").Service("grant", "access.grant").Chain("start", "review", "grant");
        var caught = Plain().Add("""<boundaryEvent id="failed" attachedToRef="grant"><errorEventDefinition /></boundaryEvent>""")
            .Wait("pause", "P1D").Flow("failed", "pause");
        var fail = new ScenarioMove { Fail = "grant" };

        Assert.Equal(["pause"], Play(caught, fail, Approve).WaitsAt);
        Assert.Equal("grant", Assert.Single(Play(Plain(), fail, Approve).Incidents).Element);
        Assert.Single(Play(Plain(), fail, Approve, new() { Retry = "grant" }).Grants);
    }

    [Fact]
    public void A_loop_without_a_wait_is_refused_instead_of_run_for_ever()
    {
        var loop = new Diagram("loop").Service("tell", "slack.post", ("text", "Again")).Chain("start", "tell", "tell");

        Assert.Contains("at most 2000 steps", Assert.Throws<RefusalException>(() => Play(loop)).Message);
    }

    [Fact]
    public async Task An_owner_plays_a_request_to_its_grant_and_nothing_changes()
    {
        const string Address = "/admin/workflows/temporary/simulate";
        (await (await studio.Site.SignInAsync("director")).GetAsync(Address)).Expect(403);
        (await (await studio.Site.SignInAsync("auditor")).GetAsync(Address)).Expect(200);
        var page = await studio.OpenAsync(Address, "owner");

        // A new site adds rows of its own, which must not fall between the two counts. The last are for its first check of the log.
        await Eventually.TrueAsync(() => studio.Site.DbAsync(db => db.AuditVerifications.AnyAsync()));
        await studio.Site.AdvanceAsync("PT1S");
        var before = await CountRowsAsync();
        await page.Field("Purpose").FillAsync("Read the <logs>");
        await page.Field("Justification").FillAsync("An outage\nlast night");
        await page.Field("Duration").FillAsync("30 hours");
        await page.Button("Start the simulation").ClickAsync();
        await Expect(page.Field("Duration")).ToHaveAttributeAsync("aria-invalid", "true");
        await page.SaysAsync("at most 24 hours");

        await page.Field("Duration").FillAsync("4 hours");
        await page.Button("Start the simulation").ClickAsync();
        await Expect(page.Locator(".mark-current")).ToHaveAttributeAsync("data-element-id", "review");
        await page.Button("To the next timer").ClickAsync();
        await page.SaysAsync("Mail to the approver role: “Reminder:");
        await page.AssertUsableAsync();
        await page.Button("Reject").ClickAsync();
        await page.SaysAsync("Your request was not approved");
        await page.Button("Undo the last move").ClickAsync();
        await page.Button("Approve").ClickAsync();
        await page.SaysAsync("Production, read only is granted from");
        await Expect(page.Locator(".mark-taken[data-element-id=grant]")).ToHaveCountAsync(1);
        await Expect(page.Field("Purpose")).ToHaveValueAsync("Read the <logs>");

        var download = await page.RunAndWaitForDownloadAsync(() => page.Button("Download as a scenario").ClickAsync());
        var scenario = ScenarioFile.Read(File.ReadAllBytes(await download.PathAsync()));
        Assert.Equal((2, "approved", 3), (scenario.Moves.Count, scenario.Expect!.Status, scenario.Expect.Mails!.Count));
        Assert.Empty(scenario.Expect.UnmetBy(Simulator.Play(Shipped.Workflows["temporary"], scenario, Site)));

        await page.GotoAsync("/admin/workflows/expiry/simulate");
        await page.Field("Guest lab").CheckAsync();
        await page.Field("Length of the grant").FillAsync("30 days");
        await page.Button("Start the simulation").ClickAsync();
        await page.Button("To the next timer").ClickAsync();
        await page.SaysAsync("Your access to Guest lab ends soon");
        await page.GotoAsync("/admin/workflows/renewal/simulate");
        await page.Field("Research cluster").CheckAsync();
        await page.Field("Sponsor").FillAsync("sponsor");
        await page.Button("Start the simulation").ClickAsync();
        await page.Button("Approve").ClickAsync();
        await page.SaysAsync("Your access to Research cluster is renewed");

        Assert.Empty((await CountRowsAsync()).Except(before));
        Assert.Empty(studio.Site.Mail());
        await studio.ClosePagesAsync();
    }

    [Fact]
    public async Task The_page_plays_the_draft_and_keeps_the_run_when_a_move_is_not_possible()
    {
        var file = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "workflows", "internal.bpmn")).Replace("PT24H", "PT1H");
        await studio.Site.DbAsync(db =>
        {
            var draft = new WorkflowDraft { Key = "internal", File = Encoding.UTF8.GetBytes(file), EditedBy = "owner", BasedOn = 1 };
            draft.Touch();
            db.WorkflowDrafts.Add(draft);
            return db.SaveChangesAsync();
        });
        var form = await Visit.OpenAsync(await studio.Site.SignInAsync("admin"), "/admin/workflows/internal/simulate");
        var run = (await form.SubmitAsync(("name", "Ada"), ("email", "ada@example.edu"))).Expect(200);

        var refused = (await run.SubmitAsync((SimulateModel.MoveField, ScenarioFile.Write(Approve)))).Expect(400);
        var waited = (await refused.SubmitAsync((SimulateModel.MoveField, """{"wait":"PT1H"}"""))).Expect(200);

        Assert.Contains("the draft that owner saved", form.Text);
        Assert.Contains("Move 1 is not possible", refused.Text);
        Assert.Equal("Expired", waited.One(".simulated-status .state").TextContent);
    }

    private Task<Dictionary<string, int>> CountRowsAsync() => studio.Site.DbAsync(async db =>
    {
        var counts = new Dictionary<string, int>();
        foreach (var table in db.Model.GetEntityTypes().Select(type => type.GetTableName()).OfType<string>().Except(["SentForms"]))
        {
            var query = $"SELECT COUNT(*) AS Value FROM \"{table}\"";
            counts[table] = await db.Database.SqlQueryRaw<int>(query).SingleAsync();
        }

        return counts;
    });

    private SimulatedRun Play(Diagram diagram, params ScenarioMove[] moves)
    {
        var process = BpmnReader.Read(Encoding.UTF8.GetBytes(diagram.ToString()));
        var start = new DateTimeOffset(2027, 1, 4, 9, 0, 0, TimeSpan.Zero);
        return Simulator.Play(
            process, new Scenario { Workflow = process.Key, Start = start, Resource = new() { Approvers = ["role:director"] }, Moves = moves }, Site);
    }
}
