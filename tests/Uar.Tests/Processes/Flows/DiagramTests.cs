using System.Xml.Linq;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Steps;
using Uar.Tests.Support;
using Uar.Workflows.Model;

namespace Uar.Tests.Processes.Flows;

public sealed class DiagramTests
{
    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    public async Task A_second_approval_in_the_file_changes_new_requests_and_not_waiting_ones(DatabaseKind database)
    {
        var folder = Directory.CreateTempSubdirectory("uar-workflows-");
        var file = Path.Combine(folder.FullName, "internal.bpmn");
        File.Copy(Path.Combine(AppContext.BaseDirectory, "workflows", "internal.bpmn"), file);
        await using var campus = await Campus.StartAsync(new SiteSetup { Database = database, WorkflowsFolder = folder.FullName });
        var waiting = await campus.AskAndConfirmAsync("early@example.edu");

        var bpmn = XDocument.Load(file);
        var approved = bpmn.Descendants().Single(element => (string?)element.Attribute("id") == "director-approved");
        var added = XDocument.Parse(new Diagram("added").Approval("second", "role:approver")
            .Flow("second", (string)approved.Attribute("targetRef")!, "approved").ToString());
        approved.SetAttributeValue("targetRef", "second");
        approved.AddAfterSelf(added.Root!.Elements().Single().Elements().Skip(1));
        bpmn.Save(file);
        await campus.Site.RestartAsync();
        var later = await campus.AskAndConfirmAsync("late@example.edu");

        (await campus.DecideAsync("director", waiting)).Expect(200);
        (await campus.DecideAsync("director", later)).Expect(200);
        await campus.WaitForStatusAsync(waiting, "approved");
        await campus.Site.WaitForMailAsync("approver@example.edu", "late@example.edu");
        Assert.Empty(await campus.Records.GrantsOfRequestAsync(later));
        (await campus.DecideAsync("approver", later)).Expect(200);
        await campus.WaitForStatusAsync(later, "approved");
        Assert.Empty(campus.Site.Mail("approver@example.edu", "early@example.edu"));

        await campus.Site.RestartAsync();
        Assert.Equal(2, await campus.Site.DbAsync(db => db.WorkflowVersions.CountAsync()));
        folder.Delete(recursive: true);
    }

    [Fact]
    public async Task Conditions_parallel_approvals_and_waits_run_durably()
    {
        await using var campus = await Campus.StartAsync();
        await campus.PublishAsync(new Diagram("both").Approval("one", "role:director").Approval("two", "role:faculty")
            .Add("""<exclusiveGateway id="size" default="small"/><parallelGateway id="split"/><parallelGateway id="join"/>""")
            .Add("""<sequenceFlow id="small" sourceRef="size" targetRef="no"/>""")
            .Flow("size", "split", condition: "form.days == blank or form.days > 2")
            .Wait("pause", "P{{ form.days }}D").Service("grant", "access.grant", ("until", "PT4H"))
            .Chain("start", "size").Chain("split", "one").Chain("split", "two")
            .Flow("one", "join", "approved").Flow("two", "join", "approved").Chain("join", "pause", "grant", "yes").ToString());
        Assert.Equal("rejected", await campus.StatusAsync(await campus.AskAsAsync("student", "both", new { days = 1 })));

        var id = await campus.AskAsAsync("student", "both", new { days = 3 });
        var replies = await Task.WhenAll(new[] { "director", "faculty" }.Select(async person =>
        {
            var task = (await (await campus.As(person)).GetAsync($"/api/tasks?requestId={id}")).Json["items"]!.AsArray().Single()!;
            return await campus.AnswerAsync(person, (string)task["id"]!, new { outcome = "approved" });
        }));
        Assert.All(replies, reply => reply.Expect(200));
        await campus.Site.RestartAsync();
        await campus.Site.AdvanceAsync("P2D");
        Assert.Empty(await campus.Records.GrantsAsync());
        await campus.Site.AdvanceAsync("P1D");

        var grant = Assert.Single(await campus.Records.GrantsAsync());
        Assert.Equal(("student", TimeSpan.FromHours(4)), (grant.Person, grant.Until - grant.From));
        Assert.Equal(["director", "faculty"], grant.ApprovedBy.Order());
    }

    [Fact]
    public async Task A_new_activity_is_one_class_and_its_error_boundary_is_taken_when_retries_are_used_up()
    {
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Services = services => services.AddFeaturesOf(typeof(PrintBadge).Assembly).AddSingleton<Printer>() });
        await campus.PublishAsync(new Diagram("badge").Service("print", "badge.print")
            .Add("""<boundaryEvent id="jammed" attachedToRef="print"><errorEventDefinition/></boundaryEvent>""")
            .Chain("start", "print", "yes").Chain("jammed", "no").ToString());
        var printer = campus.Site.Services.GetRequiredService<Printer>();

        printer.FailuresLeft = 2;
        await campus.WaitForStatusAsync(await campus.AskAsAsync("student", "badge"), "approved");
        printer.FailuresLeft = 100;
        await campus.WaitForStatusAsync(await campus.AskAsAsync("student", "badge"), "rejected");

        await campus.SettleAsync();
        Assert.Equal(100 - 1 - campus.Site.Setup.Queues.RetryDelays.Count, printer.FailuresLeft);
        Assert.False(await campus.Site.DbAsync(db => db.Incidents.AnyAsync()));
    }

    private sealed class Printer
    {
        public int FailuresLeft { get; set; }
    }

    private sealed class PrintBadge(Printer printer) : IServiceActivity
    {
        public ActivityDeclaration Declaration => new("badge.print", "Print a badge", "Prints a badge.");

        public string QueueOf(Step step) => Queues.Steps;

        public Task<string?> RunAsync(Step step, CancellationToken ct) =>
            printer.FailuresLeft-- > 0 ? throw new OutageException("The printer", "paper jam") : Step.Done;
    }
}
