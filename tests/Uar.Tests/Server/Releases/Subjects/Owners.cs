using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>A resource's owner without a role in Uar, who has a queued list of new members and a personal token.</summary>
internal sealed class Owners : Subject
{
    private static readonly string[] Apprentices = ["apprentice1", "apprentice2"];

    public override Version Since => new(0, 2, 0);

    public override async Task RecordPresentAsync(Recorder site)
    {
        await site.Registrar.AddAsync([.. Apprentices, "foreman"]);
        await site.AddResourceAsync("workshop", owner: "foreman");
        var list = new { people = Apprentices, until = "P60D", reason = "They join the workshop" };
        await site.Outage.HoldAsync(["batch.run"], async () =>
            site.Facts["list of an owner"] = (await site.PostAsync("/api/resources/workshop/members", list, "foreman")).Text("batchId"));

        var token = await site.PostAsync("/api/me/tokens", new { name = "A script", duration = "P10D" }, by: "foreman");
        site.Facts["token of foreman"] = token.Text("token");
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        Assert.Contains("foreman", (await UseTokenAsync(site)).Expect(200).Text);
        foreach (var person in Apprentices)
        {
            Assert.Equal("foreman", $"{Assert.Single((await site.AssertHasAsync(person, "workshop")).List("approvedBy"))}");
        }
    }

    public override async Task CheckInNextTermAsync(SiteInUse site)
    {
        Assert.Equal("completed", (await site.GetAsync($"/api/batches/{site.Facts["list of an owner"]}", by: "foreman")).Text("status"));
        (await UseTokenAsync(site)).Expect(401);
    }

    private static Task<Reply> UseTokenAsync(SiteInUse site) => site.Campus.Site.NewClient()
        .SendAsync(HttpMethod.Get, "/api/me", body: null, ("Authorization", $"Bearer {site.Facts["token of foreman"]}"));
}
