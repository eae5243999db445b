using Microsoft.EntityFrameworkCore;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Versions;

/// <summary>Faults that the checker cannot see in the file.</summary>
public sealed class UnusableWorkflowTests
{
    [Fact]
    public async Task A_loop_that_never_rests_becomes_an_incident_and_a_form_without_a_resource_is_pointed_out()
    {
        await using var campus = await Campus.StartAsync();
        await campus.PublishAsync(new Diagram("spin", "campus-lab").Wait("pause", "P{{ form.days }}D").Chain("start", "pause")
            .Add("""<exclusiveGateway id="again" default="out"/><sequenceFlow id="out" sourceRef="again" targetRef="end"/><endEvent id="end"/>""")
            .Flow("pause", "again").Flow("again", "pause", condition: "form.days != blank and form.days == 0").ToString());

        var request = await campus.AskAsAsync("student", "spin", new { days = 0 });
        await campus.Site.AdvanceAsync("PT1S");
        await campus.WaitForIncidentAsync(request);
        Assert.False(await campus.Site.DbAsync(db => db.Bookmarks.AnyAsync()));

        await campus.PublishAsync(new Diagram("lost", resource: "no-such-lab").Chain("start", "no").ToString());
        var owner = await campus.As("owner");
        const string Warning = "Nobody can use the form";
        Assert.Contains(Warning, (await owner.GetAsync("/admin/workflows/lost")).Expect(200).Text, StringComparison.Ordinal);
        Assert.DoesNotContain(Warning, (await owner.GetAsync("/admin/workflows/spin")).Expect(200).Text, StringComparison.Ordinal);
        Assert.Contains("/request/spin", (await owner.GetAsync("/catalogue")).Text, StringComparison.Ordinal);
    }
}
