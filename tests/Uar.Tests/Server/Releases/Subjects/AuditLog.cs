using System.Globalization;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>A log whose newest events are not sealed yet, and a webhook that has had only the oldest.</summary>
internal sealed class AuditLog : Subject
{
    public override async Task RecordPresentAsync(Recorder site)
    {
        await site.Outage.HoldAsync(["audit.deliver"], site.SweepAsync, after: 1);
        site.Facts["last event at the webhook"] = $"{site.Outside.Webhook.Places.Last()}";
        site.Facts["checkpoint"] = (await site.RunCommandAsync("audit verify")).Split("Checkpoint:")[1].Trim();
    }

    public override Task CheckAsync(SiteInUse site) => Eventually.PassesAsync(() =>
    {
        var next = int.Parse(site.Facts["last event at the webhook"], CultureInfo.InvariantCulture) + 1;
        var checkpoint = int.Parse(site.Facts["checkpoint"].Split(':')[0], CultureInfo.InvariantCulture);
        Assert.Equal(Enumerable.Range(next, checkpoint - next + 1), site.Outside.Webhook.Places.TakeWhile(place => place <= checkpoint));
        return Task.CompletedTask;
    });

    public override async Task CheckInNextTermAsync(SiteInUse site)
    {
        await site.SubmitAsync("/admin/audit", "Verify");
        await site.SettleAsync();
        await AssertVerifiedForAdminAsync(site);

        // A log that had been sealed anew would verify too, but would have lost the checkpoint.
        Assert.Contains(site.Facts["checkpoint"], (await (await site.Campus.As("admin")).GetAsync("/api/audit/export")).Expect(200).Text);
    }

    public static async Task AssertVerifiedForAdminAsync(SiteInUse site)
    {
        var verification = (await site.OpenPageAsync("/admin/audit")).QuerySelector(".verification")!.TextContent;
        Assert.Contains("The audit log is intact", verification);
        Assert.Contains("for admin", verification);
    }
}
