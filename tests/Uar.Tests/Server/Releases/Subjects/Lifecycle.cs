namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Someone who was disabled and enabled again, and four leavers of one batch, each at another point of the queue.</summary>
internal sealed class Lifecycle : Subject
{
    private const string Route = "/api/admin/account-lifecycle";

    private static readonly (string Name, TimeSpan In)[] Leavers =
    [
        ("leaver-done", TimeSpan.FromMinutes(1)), ("leaver-begun", TimeSpan.FromMinutes(3)),
        ("leaver-due", TimeSpan.FromMinutes(5)), ("leaver-tomorrow", TimeSpan.FromDays(1)),
    ];

    public override async Task RecordPastAsync(Recorder site)
    {
        foreach (var person in Leavers.Select(leaver => leaver.Name).Append("came-back"))
        {
            await site.AdmitAsync(person);
        }

        await site.PostAsync(Route, new { actionType = "disable_both", targetUsername = "came-back", reason = "On leave" });
        await site.PostAsync(Route, new { actionType = "enable_both", targetUsername = "came-back", reason = "Back from leave" });
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        var now = site.Campus.Site.Clock.GetUtcNow();
        var actions = Leavers.Select(each => new { actionType = "disable_both", targetUsername = each.Name, scheduledFor = now + each.In });
        await site.PostAsync($"{Route}/batch", new { batchType = "disable", description = "They have graduated", actions });

        await site.AdvanceAsync("PT2M");

        await site.Outage.HoldAsync(["target.converge"], () => site.AdvanceAsync("PT2M"));
        await site.Outage.HoldAsync(["batch.run"], () => site.AdvanceAsync("PT2M"));
        Assert.Equal(["completed", "processing", "processing", "queued"], await StatusesAsync(site));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        await site.AssertHasAsync("came-back", "campus-lab");
        Assert.Equal("active Limited", await site.VpnStateAsync("came-back"));
        Assert.True(await site.CanSignInAsync("came-back"));

        Assert.Equal(["completed", "completed", "completed", "queued"], await StatusesAsync(site));
        foreach (var (leaver, _) in Leavers[..^1])
        {
            await AssertLeftAsync(site, leaver);
        }

        await site.AssertHasAsync("leaver-tomorrow", "campus-lab");
    }

    public override Task CheckAfterTwoDaysAsync(SiteInUse site) => AssertLeftAsync(site, "leaver-tomorrow");

    private static async Task AssertLeftAsync(SiteInUse site, string leaver)
    {
        await site.AssertLacksAsync(leaver, "campus-lab");
        Assert.Equal("revoked Limited", await site.VpnStateAsync(leaver));
        Assert.False(await site.CanSignInAsync(leaver));
    }

    private static async Task<IEnumerable<string>> StatusesAsync(SiteInUse site)
    {
        var actions = Assert.Single(await site.ListAsync($"{Route}/batch?batchType=disable", "batches")).List("actions");
        return Leavers.Select(leaver => actions.Single(action => action.Text("targetUsername") == leaver.Name).Text("status"));
    }
}
