using System.Text.Json.Nodes;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Batches of guest accounts: one finished, one undone, and one that has made three of its four rows.</summary>
internal sealed class Batches : Subject
{
    private const string Route = "/api/admin/batch-accounts";

    private static readonly string[] Class = ["pupil1", "pupil2", "pupil3", "pupil4"];

    /// <returns>The batch's id. For a batch that is held up, the call takes 20 seconds to give up waiting.</returns>
    public static async Task<string> StartAsync(Recorder site, params string[] guests)
    {
        var accounts = guests.Select(guest => new { name = Registrar.NameOf(guest), email = $"{guest}@example.org" });
        return (await site.PostAsync($"{Route}/create", new { accounts, accountExpiresAt = Recorder.Day(15) })).Text("batchId");
    }

    public static async Task<JsonNode> ReadAsync(SiteInUse site, string batch) =>
        (await site.GetAsync($"{Route}/{site.Facts[batch]}"))["batch"]!;

    public override async Task RecordPastAsync(Recorder site)
    {
        site.Facts["batch, finished"] = await StartAsync(site, "speaker");
        site.Facts["batch, undone"] = await StartAsync(site, "mistake");
        await site.SendAsync(HttpMethod.Delete, $"{Route}/{site.Facts["batch, undone"]}/cancel?undo=true", body: null);
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        await site.Outage.HoldAsync(["batch.run"], async () => site.Facts["batch, halfway"] = await StartAsync(site, Class), after: 2);
        Assert.Equal(Class[..3], (await site.MembersAsync("guest-lab")).Intersect(Class));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        Assert.Equal("completed", (await ReadAsync(site, "batch, finished")).Text("status"));
        await site.AssertHasAsync("speaker", "guest-lab");
        Assert.Equal("cancelled", (await ReadAsync(site, "batch, undone")).Text("status"));
        await site.AssertLacksAsync("mistake", "guest-lab");

        var halfway = await ReadAsync(site, "batch, halfway");
        Assert.Equal(("completed", "4"), (halfway.Text("status"), halfway.Text("successfulAccounts")));
        Assert.Equal(Class, (await site.MembersAsync("guest-lab")).Where(member => member.StartsWith("pupil", StringComparison.Ordinal)));
        foreach (var pupil in Class)
        {
            await site.AssertHasAsync(pupil, "guest-lab");
            Assert.Single(site.Campus.Site.Mail($"{pupil}@example.org", "/account/activate"));
        }
    }

    public override async Task CheckInNextTermAsync(SiteInUse site) =>
        Assert.Empty((await site.MembersAsync("guest-lab")).Intersect([.. Class, "speaker"]));
}
