namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Access that has ended in each way, one removal that the directory has not had yet, and requests that gave nothing.</summary>
internal sealed class EndedAccess : Subject
{
    private static readonly string[] Former = ["ran-out", "revoked", "gave-back", "removal-queued"];

    public override async Task RecordPastAsync(Recorder site)
    {
        await site.AddResourceAsync("archive");
        await site.Registrar.AddAsync([.. Former, "rejected", "withdrawn"]);
        foreach (var person in Former)
        {
            var id = site.Requests[$"ended, {person}"] = await site.AskForAsync(person, "archive", person == "ran-out" ? "P1D" : "P60D");
            await site.ApproveAsync("approver", id);
        }

        await site.RevokeAsync("revoked", "archive");
        await site.RevokeAsync("gave-back", "archive", by: "gave-back");

        (await site.Campus.DecideAsync("approver", site.Requests["rejected"] = await site.AskForAsync("rejected", "archive"), "rejected"))
            .Expect(200);
        site.Requests["withdrawn"] = await site.AskForAsync("withdrawn", "archive");
        await site.PostAsync($"/api/requests/{site.Requests["withdrawn"]}/withdraw", by: "withdrawn");
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        await site.Outage.HoldAsync(["target.converge", "grant.follow"], () => site.RevokeAsync("removal-queued", "archive"));
        Assert.Equal(["removal-queued"], await site.MembersAsync("archive"));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        await AssertNobodyHasItAsync(site);
        foreach (var person in Former)
        {
            var access = Assert.Single(await site.ReportedAccessAsync(person));
            Assert.NotNull(access["removedAt"]);
            Assert.Empty(access.List("discrepancies"));
        }

        var runs = await site.ListAsync($"/api/instances?requestId={site.Requests["ended, removal-queued"]}");
        Assert.NotNull(Assert.Single(runs, run => run.Text("workflow") == "expiry")["endedAt"]);
        Assert.Equal("rejected", await site.Campus.StatusAsync(site.Requests["rejected"]));
        Assert.Equal("withdrawn", await site.Campus.StatusAsync(site.Requests["withdrawn"]));
    }

    public override Task CheckInNextTermAsync(SiteInUse site) => AssertNobodyHasItAsync(site);

    private static async Task AssertNobodyHasItAsync(SiteInUse site)
    {
        Assert.Empty(await site.ListAsync("/api/grants?resource=archive&scheduled=true"));
        Assert.Empty(await site.MembersAsync("archive"));
    }
}
