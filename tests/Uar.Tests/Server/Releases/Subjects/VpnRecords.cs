namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>A VPN record in each state and portal, all made by an admin.</summary>
internal sealed class VpnRecords : Subject
{
    private const string Route = "/api/admin/vpn-accounts";

    private static readonly Dictionary<string, string> States = new()
    {
        ["vpn-pending"] = "pending_faculty Limited",
        ["vpn-active"] = "active Limited",
        ["vpn-promoted"] = "active Management",
        ["vpn-disabled"] = "disabled Limited",
        ["vpn-revoked"] = "revoked Limited",
        ["vpn-restored"] = "active Limited",
        ["vpn-ran-out"] = "disabled External",
    };

    /// <summary>Adds a record for the Limited portal, and takes it through these states.</summary>
    public static Task AddAsync(Recorder site, string username, params string[] states)
    {
        var (name, email) = (Registrar.NameOf(username), $"{username}@example.edu");
        return AddAsync(site, new { username, name, email, portalType = "Limited" }, states);
    }

    public override async Task RecordPastAsync(Recorder site)
    {
        await AddAsync(site, "vpn-active", "active");
        await AddAsync(site, "vpn-promoted", "active");
        await OrderAsync(site, "promote_vpn_role", "vpn-promoted");
        await AddAsync(site, "vpn-disabled", "active", "disabled");
        await AddAsync(site, "vpn-revoked", "active", "revoked");
        await AddAsync(site, "vpn-restored", "active", "revoked");
        await OrderAsync(site, "restore_vpn", "vpn-restored");
        await AddGuestAsync(site, "vpn-ran-out", lastDay: -10);
        await AddGuestAsync(site, "vpn-guest", lastDay: 10);
    }

    public override Task RecordPresentAsync(Recorder site) => site.Outage.HoldAsync(["mail.audience"], () => AddAsync(site, "vpn-pending"));

    public override async Task CheckAsync(SiteInUse site)
    {
        await AssertStatesAsync(site);
        Assert.Equal("active External", await site.VpnStateAsync("vpn-guest"));
        Assert.Single(site.MailTo("faculty", "vpn-pending"));
    }

    public override async Task CheckInNextTermAsync(SiteInUse site)
    {
        await AssertStatesAsync(site);
        Assert.Equal("disabled External", await site.VpnStateAsync("vpn-guest"));
    }

    private static async Task AssertStatesAsync(SiteInUse site)
    {
        foreach (var (username, state) in States)
        {
            Assert.Equal((username, state), (username, await site.VpnStateAsync(username)));
        }
    }

    private static async Task OrderAsync(Recorder site, string actionType, string targetUsername) =>
        await site.PostAsync("/api/admin/account-lifecycle", new { actionType, targetUsername, reason = "Agreed with the faculty" });

    private static Task AddGuestAsync(Recorder site, string username, int lastDay)
    {
        var (name, email) = (Registrar.NameOf(username), $"{username}@example.org");
        return AddAsync(site, new { username, name, email, portalType = "External", expiresAt = Recorder.Day(lastDay) }, ["active"]);
    }

    private static async Task AddAsync(Recorder site, object record, string[] states)
    {
        var id = (await site.PostAsync(Route, record)).Text("id");
        foreach (var status in states)
        {
            await site.SendAsync(HttpMethod.Patch, $"{Route}/{id}/status", new { status, reason = "Agreed with the faculty" });
        }
    }
}
