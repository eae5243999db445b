using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Approvals;

public sealed class HandOverTests
{
    [Fact]
    public async Task Escalation_mails_only_the_new_approvers_and_gives_them_no_power_over_the_resource()
    {
        await using var campus = await Campus.StartAsync();
        await campus.PublishAsync(ApprovalJourneys.OneStage("slow", "user:director")
            .Timer("tardy", "review", "timeDuration", "P1D", interrupts: false)
            .Service("escalate", "task.escalate", ("to", "role:director; user:student2"))
            .Add("""<endEvent id="escalated"/>""").Chain("tardy", "escalate", "escalated").ToString());
        var id = await campus.AskAsAsync("student", "slow");
        await campus.LinkOfAsync("director");

        await campus.Site.AdvanceAsync("PT25H");
        var link = await campus.LinkOfAsync("student2");
        await campus.SettleAsync();
        Assert.Equal((1, 1), (campus.LinksTo("director"), campus.LinksTo("director2")));
        Assert.Contains("Escalated", (await Visit.OpenAsync(await campus.As("student2"), $"/admin/requests/{id}")).Expect(200).Text);

        (await (await Visit.OpenAsync(campus.Stranger, link)).SubmitAsync(("outcome", "approved"))).Expect(200);
        Assert.Contains("No access was given", (await campus.WaitForIncidentAsync(id)).Cause);
    }

    [Fact]
    public async Task Reassignment_mends_a_request_without_approvers_and_the_chosen_person_can_give_access()
    {
        await using var campus = await Campus.StartAsync(DatabaseKind.Postgres);
        await campus.StoreUncheckedAsync(ApprovalJourneys.OneStage("orphan", "user:departed").ToString());
        var (id, admin) = (await campus.AskAsAsync("student", "orphan"), await campus.As("admin"));
        await campus.WaitForIncidentAsync(id);
        var route = $"/api/tasks/{await campus.OpenTaskAsync(id)}/reassign";
        static object To(string who, bool keep = false, string reason = "They left") => new { approvers = who.Split(';'), reason, keep };

        (await (await campus.As("owner")).PostAsync(route, To("owner"))).Expect(403);
        Assert.Contains("is the requester", (await admin.PostAsync(route, To("student"))).Expect(400)["error"]);
        Assert.Contains("no active account", (await admin.PostAsync(route, To("nobody"))).Expect(400)["error"]);
        Assert.Contains("reason", (await admin.PostAsync(route, To("faculty", reason: " "))).Expect(400)["error"]);

        (await admin.PostAsync(route, To("faculty;role:admin"))).Expect(200);
        Assert.False(await campus.Site.DbAsync(db => db.Incidents.AnyAsync(each => each.ClosedAt == null)));
        string[] removed = [await campus.LinkOfAsync("faculty"), await campus.LinkOfAsync("admin")];
        (await admin.PostAsync(route, To("student2"))).Expect(200);
        var kept = await campus.LinkOfAsync("student2");
        (await admin.PostAsync(route, To("owner", keep: true))).Expect(200);
        await campus.LinkOfAsync("owner");
        await campus.SettleAsync();
        Assert.Equal(1, campus.LinksTo("student2"));
        foreach (var link in removed)
        {
            (await campus.Stranger.GetAsync(link)).Expect(410);
        }

        Assert.Contains("Addressed to", (await Visit.OpenAsync(admin, $"/admin/requests/{id}")).Expect(200).Text);
        (await (await Visit.OpenAsync(campus.Stranger, kept)).SubmitAsync(("outcome", "approved"))).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");

        var own = await campus.OpenTaskAsync(await campus.AskAsAsync("admin", "orphan"));
        (await admin.PostAsync($"/api/tasks/{own}/reassign", To("owner"))).Expect(403);

        await campus.UseFormAsync("internal");
        var raced = await campus.OpenTaskAsync(await campus.AskAndConfirmAsync("ada@example.edu"));
        await campus.As("director");
        var replies = await Task.WhenAll(
            campus.AnswerAsync("director", raced, new { outcome = "approved" }),
            admin.PostAsync($"/api/tasks/{raced}/reassign", To("faculty")));
        Assert.Contains((replies[0].Status, replies[1].Status), new[] { (200, 409), (403, 200) });
    }
}
