namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>A deputy who has answered for an approver in a period that is over, and one whose period has just begun.</summary>
internal sealed class Deputies : Subject
{
    public override async Task RecordPastAsync(Recorder site)
    {
        await site.AddResourceAsync("backups");
        await site.Registrar.AddAsync("former-stand-in", "stand-in", "answered", "unanswered");
        await site.PostAsync("/api/deputies", new { deputy = "former-stand-in", until = Recorder.Day(-10) }, by: "approver2");
        await site.ApproveAsync("former-stand-in", site.Requests["approved by a deputy"] = await site.AskForAsync("answered", "backups"));
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        site.Requests["with deputy"] = await site.AskForAsync("unanswered", "backups");
        await site.Outage.HoldAsync(["deputy.brief"], async () =>
        {
            await site.PostAsync("/api/deputies", new { deputy = "stand-in", until = Recorder.Day(7) }, by: "approver2");
            await site.SweepAsync();
        });
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        var waiting = site.Requests["with deputy"];
        Assert.Single(site.MailTo("stand-in", "Unanswered"));
        (await site.Campus.DecideAsync("former-stand-in", waiting)).Expect(403);
        await site.ApproveAsync("stand-in", waiting);

        foreach (var (person, deputy) in new[] { ("answered", "former-stand-in"), ("unanswered", "stand-in") })
        {
            var decision = Assert.Single(Assert.Single(await site.ReportedAccessAsync(person)).List("decisions"));
            Assert.Equal((deputy, "approver2"), (decision.Text("decider"), decision.Text("onBehalfOf")));
        }
    }
}
