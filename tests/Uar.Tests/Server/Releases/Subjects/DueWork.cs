namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>What falls due with time and has not been done: a deadline, the daily check, and a verification of the audit log.</summary>
internal sealed class DueWork : Subject
{
    public override async Task RecordPresentAsync(Recorder site)
    {
        site.Requests["deadline queued"] = await site.Campus.AskAsync("deadline-queued@example.edu", "Deadline Queued");
        await site.Outage.HoldAsync(["timer.fire", "daily-check.send"], () => site.Outage.AdvanceWhileHistoryIsBrokenAsync("P1D"));
        await site.Outage.HoldAsync(["audit.verify"], () => site.SubmitAsync("/admin/audit", "Verify"));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        Assert.Equal("expired", await site.Campus.StatusAsync(site.Requests["deadline queued"]));
        Assert.Single(site.MailTo("admin", "Daily check"));
        await AuditLog.AssertVerifiedForAdminAsync(site);
    }
}
