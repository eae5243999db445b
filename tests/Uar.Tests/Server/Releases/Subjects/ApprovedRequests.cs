using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Live access from the internal, external and profile workflows, and from an automatic approval.</summary>
internal sealed class ApprovedRequests : Subject
{
    public override async Task RecordPastAsync(Recorder site)
    {
        var (campus, requests) = (site.Campus, site.Requests);
        requests["internal, approved"] = await site.AdmitAsync("insider");
        requests["external, approved"] = await campus.AdmitAsync("visitor@example.org", "Visitor");
        (await campus.ActivateAsync(requests["external, approved"], TestSite.Password)).Expect(200);

        await site.Registrar.AddWithoutAddressAsync("old-timer");
        requests["profile link, approved"] = await campus.AskAsAsync("old-timer", "profile-link", new { email = "old-timer@example.edu" });
        var mail = await campus.Site.WaitForMailAsync("old-timer@example.edu", "/verify/");
        await site.PostAsync($"/api/verify/confirm?token={mail.Token}", by: "old-timer");
        await site.ApproveAsync("director", requests["profile link, approved"]);

        await site.AddResourceAsync("sandbox", approvesAutomatically: true);
        await site.Registrar.AddAsync("automatic");
        requests["approved automatically"] = await site.AskForAsync("automatic", "sandbox", "P30D");
        await campus.WaitForStatusAsync(requests["approved automatically"], "approved");
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        site.Requests["invited"] = await site.Campus.AdmitAsync("invited@example.edu", "Invited");
        site.Facts["token of invited"] = (await site.Campus.Site.WaitForMailAsync("invited@example.edu", "/account/activate")).Token;
        await site.Outage.HoldAsync(["password.mail-link"], async () =>
            (await site.Campus.Stranger.PostAsync("/api/auth/request-password-reset", new { email = "insider@example.edu" })).Expect(200));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        foreach (var (person, resource, request, vpn) in new[]
        {
            ("insider", "campus-lab", "internal, approved", "active Limited"),
            ("visitor", "guest-lab", "external, approved", "active External"),
            ("old-timer", "campus-lab", "profile link, approved", "active Limited"),
        })
        {
            Assert.Equal(site.Requests[request], (await site.AssertHasAsync(person, resource)).Text("requestId"));
            Assert.Equal(vpn, await site.VpnStateAsync(person));
            Assert.Equal("approved", (await site.GetAsync($"/api/requests/{site.Requests[request]}", by: person)).Text("status"));
        }

        await site.AssertHasAsync("automatic", "sandbox");

        var invitation = new { token = site.Facts["token of invited"], username = "invited", newPassword = TestSite.Password };
        (await site.Campus.Stranger.PostAsync("/api/account/activate", invitation)).Expect(200);
        Assert.True(await site.CanSignInAsync("invited"));

        var reset = new { token = Assert.Single(site.MailTo("insider", "/reset-password")).Token, newPassword = "Other-Words-8642!" };
        (await site.Campus.Stranger.PostAsync("/api/auth/reset-password", reset)).Expect(200);
    }

    public override async Task CheckInNextTermAsync(SiteInUse site)
    {
        await site.AssertHasAsync("insider", "campus-lab");
        await site.AssertLacksAsync("automatic", "sandbox");
        Assert.Single(site.MailTo("automatic", "has ended"));
    }
}
