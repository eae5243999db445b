using System.Text;
using Uar.Tests.Connectors.Integrations;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>A notice and an approval that are still to be posted, a click that is still to count, and a refusal still to be told.</summary>
internal sealed class Slack : Subject
{
    public override async Task RecordPresentAsync(Recorder site)
    {
        await site.AddResourceAsync("metrics");
        await site.Registrar.AddAsync("unposted", "clicked");
        await site.Outage.HoldAsync(["slack.notice", "slack.task"], async () =>
            site.Requests["not in Slack yet"] = await site.AskSponsorAsync("unposted"));

        var clicked = site.Requests["click queued"] = await site.AskForAsync("clicked", "metrics");
        await site.Outage.HoldAsync(["slack.whisper"], () => ClickApproveAsync(site.Campus, site.Outside.Slack, "student", clicked));
        await site.Outage.HoldAsync(["slack.click"], () => ClickApproveAsync(site.Campus, site.Outside.Slack, "approver", clicked));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        var messages = site.Outside.Slack.Messages.Values.Select(FakeSlack.TextOf).ToList();
        var unposted = messages.FindAll(text => text.Contains(site.Requests["not in Slack yet"], StringComparison.Ordinal));
        Assert.Equal(2, unposted.Count);
        Assert.Single(unposted, text => text.Contains("names sponsor as their sponsor", StringComparison.Ordinal));

        Assert.Equal(["approver", "student"], site.Outside.Slack.Whispers.Select(whisper => whisper.User).Order());

        // A click counts only from a Slack user who has been linked by a sign-in, and says so to one who has not.
        (await site.Outside.Slack.LinkAsync("approver", await site.Campus.As("approver"))).Expect(200);
        await ClickApproveAsync(site.Campus, site.Outside.Slack, "approver", site.Requests["click queued"]);
        await site.Campus.SettleAsync();
        messages = [.. site.Outside.Slack.Messages.Values.Select(FakeSlack.TextOf)];
        await site.AssertHasAsync("clicked", "metrics");
        var updated = Assert.Single(messages, text => text.Contains(site.Requests["click queued"], StringComparison.Ordinal));
        Assert.Contains("Approved by Alex Approver", updated);
    }

    private static async Task ClickApproveAsync(Campus campus, FakeSlack slack, string user, string requestId)
    {
        var (body, headers) = FakeSlack.Sign(slack.Click(user, "approve", await campus.OpenTaskAsync(requestId)));
        using var form = new StringContent(body, Encoding.UTF8, "application/x-www-form-urlencoded");
        (await campus.Stranger.SendAsync(HttpMethod.Post, "/api/slack/interactions", form, headers)).Expect(200);
    }
}
