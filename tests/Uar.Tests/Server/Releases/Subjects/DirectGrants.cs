namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Members whom an admin added on the Groups page, and a resource whose holder has yet to move to its new group.</summary>
internal sealed class DirectGrants : Subject
{
    public override async Task RecordPastAsync(Recorder site)
    {
        await site.Registrar.AddAsync("added", "regrouped");
        await site.AddResourceAsync("wiki");
        await site.AddResourceAsync("printers");
        await site.PostAsync("/api/admin/groups/wiki/members", new { username = "added", reason = "Writes the manual", until = "P30D" });
        await site.PostAsync("/api/admin/groups/printers/members", new { username = "added", reason = "Prints the manual" });
        await site.ApproveAsync("approver", site.Requests["regrouping queued"] = await site.AskForAsync("regrouped", "printers"));
    }

    public override Task RecordPresentAsync(Recorder site) => site.Outage.HoldAsync(["grants.regroup"], () => site.SendAsync(
        HttpMethod.Patch,
        "/api/resources/printers",
        new { groups = new[] { Registrar.Group("printers"), Registrar.Group("plotters") }, makeGroups = true }));

    public override async Task CheckAsync(SiteInUse site)
    {
        await site.AssertHasAsync("added", "wiki");
        var access = Assert.Single(await site.ReportedAccessAsync("added"), each => each.Text("resource") == "wiki");
        var decision = Assert.Single(access.List("decisions"));
        Assert.Equal(("true", "admin", "Writes the manual"), (access.Text("isDirect"), decision.Text("decider"), decision.Text("comment")));

        // A direct grant of one group does not grow with its resource.
        Assert.Equal(["added", "regrouped"], await site.MembersAsync("printers"));
        Assert.Equal(["regrouped"], await site.MembersAsync("plotters"));
    }

    public override Task CheckInNextTermAsync(SiteInUse site) => site.AssertLacksAsync("added", "wiki");
}
