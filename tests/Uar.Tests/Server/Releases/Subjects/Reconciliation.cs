namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Members without a grant: one adopted, one only listed, one whose removal is queued, and one whom a queued run finds.</summary>
internal sealed class Reconciliation : Subject
{
    public override async Task RecordPastAsync(Recorder site)
    {
        await site.AddResourceAsync("studio");
        foreach (var person in new[] { "adopted", "listed", "unwanted" })
        {
            await SneakInAsync(site, person);
        }

        await site.PostAsync("/api/reconciliation");
        await site.SettleAsync();
        var adoption = await site.PostAsync($"{await DriftOfAsync(site, "adopted")}/adopt", new { reason = "Agreed by mail" });
        site.Requests["adopted"] = adoption.Text("requestId");
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        var unwanted = await DriftOfAsync(site, "unwanted");
        await site.Outage.HoldAsync(["target.converge"], () => site.PostAsync($"{unwanted}/remove"));
        await SneakInAsync(site, "unnoticed");
        await site.Outage.HoldAsync(["directory.reconcile"], () => site.PostAsync("/api/reconciliation"));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        Assert.Equal(site.Requests["adopted"], (await site.AssertHasAsync("adopted", "studio")).Text("requestId"));
        Assert.Equal(["adopted", "listed", "unnoticed"], await site.MembersAsync("studio"));
        Assert.Single(await site.ListAsync("/api/reconciliation/drift?search=listed"));
        Assert.Single(await site.ListAsync("/api/reconciliation/drift?search=unnoticed"));
    }

    private static async Task SneakInAsync(Recorder site, string person)
    {
        await site.Registrar.AddAsync(person);
        await site.Registrar.JoinAsync(person, "studio");
    }

    private static async Task<string> DriftOfAsync(Recorder site, string person) =>
        $"/api/reconciliation/drift/{Assert.Single(await site.ListAsync($"/api/reconciliation/drift?search={person}"))["id"]}";
}
