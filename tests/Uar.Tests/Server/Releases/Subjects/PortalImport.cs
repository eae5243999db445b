using Uar.Tests.Portal.Importing;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Guests from a UAR Portal: one whose access goes on, and three whose access the portal let run past its end.</summary>
internal sealed class PortalImport : Subject
{
    private static readonly string[] Overdue = ["overdue-left", "overdue-extended", "overdue-removed"];

    public override async Task RecordPresentAsync(Recorder site)
    {
        await using var portal = await TestPortal.EmptyAsync();
        await AddGuestAsync(site, portal, "portal-guest", daysLeft: 60);
        foreach (var guest in Overdue)
        {
            await AddGuestAsync(site, portal, guest, daysLeft: -5);
        }

        await site.RunCommandAsync($"import portal --from {portal.Url}");
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        Assert.Null((await site.AssertHasAsync("portal-guest", "guest-lab"))["overdueSince"]);
        var grants = new Dictionary<string, string>();
        foreach (var guest in Overdue)
        {
            var grant = await site.AssertHasAsync(guest, "guest-lab");
            Assert.NotNull(grant["overdueSince"]);
            grants[guest] = grant.Text("id");
        }

        var lastDay = $"{site.Notes.At.AddDays(10):yyyy-MM-dd}";
        await site.SubmitAsync("/admin/access/overdue", "Extend", ("grantIds", grants["overdue-extended"]), ("until", lastDay));
        await site.SubmitAsync("/admin/access/overdue", "Remove", ("grantIds", grants["overdue-removed"]));
    }

    public override async Task CheckAfterTwoDaysAsync(SiteInUse site)
    {
        Assert.Null((await site.AssertHasAsync("overdue-extended", "guest-lab"))["overdueSince"]);
        await site.AssertLacksAsync("overdue-removed", "guest-lab");
        Assert.Equal("disabled External", await site.VpnStateAsync("overdue-removed"));
        Assert.False(await site.CanSignInAsync("overdue-removed"));
    }

    public override async Task CheckInNextTermAsync(SiteInUse site)
    {
        await site.AssertLacksAsync("overdue-extended", "guest-lab");
        await site.AssertHasAsync("portal-guest", "guest-lab");
        Assert.NotNull((await site.AssertHasAsync("overdue-left", "guest-lab"))["overdueSince"]);
        Assert.Equal("active External", await site.VpnStateAsync("overdue-left"));
        Assert.True(await site.CanSignInAsync("overdue-left"));
    }

    private static async Task AddGuestAsync(Recorder site, TestPortal portal, string username, int daysLeft)
    {
        var (now, person) = (DateTimeOffset.UtcNow, new { name = Registrar.NameOf(username), email = $"{username}@example.org" });
        var id = site.Requests[$"imported, {username}"] = await portal.AddAsync(
            "AccessRequest",
            person,
            new { ldapUsername = username, status = "approved", isVerified = true, accountExpiresAt = now.AddDays(daysLeft) },
            new { acknowledgedByDirector = true, acknowledgedBy = "director", approvedBy = "faculty" },
            new { needsDomainAccount = true, accountCreatedAt = now.AddDays(-25) });
        await portal.AddAsync(
            "VPNAccount",
            person,
            new { username, portalType = "External", status = "active", accessRequestId = id, expiresAt = now.AddDays(daysLeft) });
        await site.Registrar.AddAsPortalAsync(username, id);
        await site.Registrar.JoinAsync(username, "guest-lab");
    }
}
