namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>An approval that wrong ids have locked, and whose incident an admin has retried. No other incident may ever come.</summary>
internal sealed class Incidents : Subject
{
    public override async Task RecordPresentAsync(Recorder site)
    {
        await site.Registrar.AddAsync("mistyped");
        var task = await site.Campus.OpenTaskAsync(site.Requests["unlock queued"] = await site.AskSponsorAsync("mistyped"));
        await site.SettleAsync();
        for (var tries = 0; tries < 5; tries++)
        {
            await site.Campus.AnswerAsync("sponsor", task, new { outcome = "approved", requesterId = "somebody" });
        }

        var incident = site.Facts["incident"] = Assert.Single(await site.ListAsync("/api/incidents")).Text("id");
        await site.Outage.HoldAsync(["task.unlock"], () => site.PostAsync($"/api/incidents/{incident}/retry"));
    }

    public override Task CheckAsync(SiteInUse site) => site.ApproveAsync("sponsor", site.Requests["unlock queued"], typedId: "mistyped");

    public override async Task CheckInNextTermAsync(SiteInUse site)
    {
        Assert.Empty(await site.ListAsync("/api/incidents"));
        Assert.Equal(site.Facts["incident"], Assert.Single(await site.ListAsync("/api/incidents?closed=true")).Text("id"));
    }
}
