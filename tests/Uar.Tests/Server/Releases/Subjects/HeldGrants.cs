namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Direct grants that wait for a second admin: of a group, of VPN access, and of a batch.</summary>
internal sealed class HeldGrants : Subject
{
    private const string Note = "Checked with the team lead";

    private static readonly string[] Waiting = ["held-guest", "held-member", "held-vpn"];

    public override async Task RecordPastAsync(Recorder site)
    {
        await site.Registrar.AddAsync("admin2", "held-member", "confirmed-member");
        await site.Registrar.JoinAsync("admin2", "uar-admin");
        await site.AddResourceAsync("vault");
        await site.SettleAsync();

        var usual = site.Campus.Site.Setup;
        await site.Campus.Site.RestartAsync(usual with { Settings = new(usual.Settings) { ["DIRECT_GRANT_ADMINS"] = "2" } });
        await site.PostAsync("/api/admin/groups/vault/members", new { username = "confirmed-member", reason = "On call", until = "P30D" });
        var confirmed = site.Requests["confirmed-member"] = Assert.Single(await site.ListAsync("/api/grants/held")).Text("requestId");
        await site.PostAsync(
            "/api/grants/held", new { requestIds = new[] { confirmed }, outcome = "approved", comment = Note }, by: "admin2");
        await site.PostAsync("/api/admin/groups/vault/members", new { username = "held-member", reason = "On call", until = "P30D" });
        await VpnRecords.AddAsync(site, "held-vpn", "active");
        site.Facts["batch, held"] = await Batches.StartAsync(site, "held-guest");
        await site.SettleAsync();
        await site.Campus.Site.RestartAsync(usual);

        foreach (var held in await site.ListAsync("/api/grants/held"))
        {
            site.Requests[held.Text("username")] = held.Text("requestId");
        }
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        Assert.Equal(Waiting, (await site.ListAsync("/api/grants/held")).Select(held => held.Text("username")).Order());
        await site.AssertLacksAsync("held-member", "vault");
        await site.AssertLacksAsync("held-guest", "guest-lab");
        Assert.Equal("pending_faculty Limited", await site.VpnStateAsync("held-vpn"));

        // A second admin's comment is a staff note, also where it was stored before Uar had those.
        var (holder, admin) = (await site.Campus.As("confirmed-member"), await site.Campus.As("admin"));
        Assert.DoesNotContain(Note, (await holder.GetAsync($"/requests/{site.Requests["confirmed-member"]}")).Expect(200).Text);
        Assert.Contains(Note, (await admin.GetAsync($"/admin/requests/{site.Requests["confirmed-member"]}")).Expect(200).Text);

        var confirmation = new { requestIds = Waiting.Select(person => site.Requests[person]), outcome = "approved" };
        (await admin.PostAsync("/api/grants/held", confirmation)).Expect(403);
        await site.PostAsync("/api/grants/held", confirmation, by: "admin2");
    }

    public override async Task CheckAfterTwoDaysAsync(SiteInUse site)
    {
        var grant = await site.AssertHasAsync("held-member", "vault");
        Assert.Equal(["admin", "admin2"], grant.List("approvedBy").Select(name => $"{name}"));
        await site.AssertHasAsync("held-guest", "guest-lab");
        Assert.Equal("completed", (await Batches.ReadAsync(site, "batch, held")).Text("status"));
        Assert.Equal("active Limited", await site.VpnStateAsync("held-vpn"));
    }
}
