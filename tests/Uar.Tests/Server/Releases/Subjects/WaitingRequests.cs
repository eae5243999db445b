namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>A request at each place where the shipped workflows wait, for a person or for a job, and four hours of access.</summary>
internal sealed class WaitingRequests : Subject
{
    public override async Task RecordPresentAsync(Recorder site)
    {
        var (campus, requests) = (site.Campus, site.Requests);
        requests["abandoned"] = await campus.AskAsync("abandoned@example.edu", "Abandoned");
        requests["unconfirmed"] = await campus.AskAsync("unconfirmed@example.edu", "Unconfirmed");
        requests["announcement queued"] = await campus.AskAsync("announcement-queued@example.edu", "Announcement Queued");
        requests["step queued"] = await campus.AskAndConfirmAsync("step-queued@example.edu", "Step Queued");
        requests["with faculty"] = await campus.AskAndConfirmAsync("with-faculty@example.org", "With Faculty");
        (await campus.DecideAsync("director", requests["with faculty"])).Expect(200);
        requests["with sponsor"] = await site.AskSponsorAsync("student");
        requests["with approver"] = await site.AskForAsync("student2", "prod-read", "PT4H");
        await site.ApproveAsync("approver", requests["granted"] = await site.AskForAsync("student", "prod-read", "PT4H"));
        site.Facts["token of unconfirmed"] = site.MailTo("unconfirmed", "/verify/")[0].Token;

        await site.Outage.HoldAsync(["mail.send", "step.run", "task.announce"], async () =>
        {
            requests["mail queued"] = await campus.AskAsync("mail-queued@example.edu", "Mail Queued");
            await ConfirmAsync(site, site.MailTo("announcement-queued", "/verify/")[0].Token);
            (await campus.DecideAsync("director", requests["step queued"])).Expect(200);
        });
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        var (campus, requests) = (site.Campus, site.Requests);

        // The queued jobs have run by themselves.
        Assert.Equal("approved", await campus.StatusAsync(requests["step queued"]));
        Assert.Single(site.MailTo("director", "Announcement Queued"));
        var queuedMail = Assert.Single(site.MailTo("mail-queued", "/verify/"));
        Assert.Equal(["student"], await site.MembersAsync("prod-read"));

        // People go on where they were, with their old links and passwords.
        await ConfirmAsync(site, site.Facts["token of unconfirmed"]);
        await ConfirmAsync(site, queuedMail.Token);
        foreach (var (state, person) in new[]
        {
            ("unconfirmed", "director"), ("mail queued", "director"), ("announcement queued", "director"),
            ("with faculty", "faculty"), ("with sponsor", "sponsor"), ("with approver", "approver"),
        })
        {
            await site.ApproveAsync(person, requests[state], typedId: person == "sponsor" ? "student" : null);
        }

        (await campus.ActivateAsync(requests["step queued"], "Tr1cky-Enough-Pass!")).Expect(200);

        // Old requests are in today's search index: "With Faculty" ends in these letters.
        var found = Assert.Single(await site.ListAsync("/api/requests?search=ty&workflow=external"));
        Assert.Equal(requests["with faculty"], found.Text("id"));
        Assert.Equal("pending_verification", await campus.StatusAsync(requests["abandoned"]));
    }

    /// <summary>Stored deadlines still fall due.</summary>
    public override async Task CheckAfterTwoDaysAsync(SiteInUse site)
    {
        Assert.Equal("expired", await site.Campus.StatusAsync(site.Requests["abandoned"]));
        Assert.Empty(await site.MembersAsync("prod-read"));
    }

    private static async Task ConfirmAsync(SiteInUse site, string token) =>
        (await site.Campus.Stranger.PostAsync($"/api/verify/confirm?token={token}")).Expect(200);
}
