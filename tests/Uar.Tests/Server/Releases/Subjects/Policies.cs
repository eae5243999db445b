namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>
/// A request between the two stages of a policy, and three holders of a resource with a prerequisite: one has just lost the prerequisite,
/// one will lose it in five days, and one has asked to extend it.
/// </summary>
internal sealed class Policies : Subject
{
    private static readonly string[] Holders = ["extending", "lapsing", "untrained"];

    public override Version Since => new(0, 2, 0);

    public override async Task RecordPastAsync(Recorder site)
    {
        await site.Registrar.AddAsync([.. Holders, "half-approved"]);
        await site.AddResourceAsync("training");
        await site.AddResourceAsync("laser", policy: new { requires = new[] { "training" } });
        await site.GiveAsync("training", "P20D", Holders);
        await site.GiveAsync("laser", "P60D", Holders);

        object[] stages =
        [
            new { name = "team", approvers = new[] { "role:approver" } },
            new { name = "faculty", approvers = new[] { "role:faculty" } },
        ];
        await site.AddResourceAsync("reactor", policy: new { stages });
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        site.Requests["between stages"] = await site.AskForAsync("half-approved", "reactor");
        (await site.Campus.DecideAsync("approver", site.Requests["between stages"])).Expect(200);

        var grant = Assert.Single(await site.GrantsAsync("extending", "training"));
        var extension = new { duration = "P30D", justification = "The course goes on" };
        site.Requests["extension"] = (await site.PostAsync($"/api/grants/{grant["id"]}/extend", extension, "extending")).Text("requestId");

        await site.Outage.HoldAsync(["policy.enforce"], () => site.RevokeAsync("untrained", "training"));
        Assert.Equal(Holders, await site.MembersAsync("laser"));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        (await site.Campus.DecideAsync("approver2", site.Requests["between stages"])).Expect(403);
        await site.ApproveAsync("faculty", site.Requests["between stages"]);
        var grant = await site.AssertHasAsync("half-approved", "reactor");
        Assert.Equal(["approver", "faculty"], grant.List("approvedBy").Select(name => $"{name}"));

        Assert.Equal(["extending", "lapsing"], await site.MembersAsync("laser"));
        await site.ApproveAsync("approver", site.Requests["extension"]);
    }

    public override async Task CheckInNextTermAsync(SiteInUse site)
    {
        Assert.Equal(site.Requests["extension"], (await site.AssertHasAsync("extending", "training")).Text("requestId"));
        Assert.Equal(["extending"], await site.MembersAsync("laser"));
    }
}
