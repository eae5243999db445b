using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>A workflow of the site's own that calls HTTP endpoints: open access, a queued closing call and a queued notice.</summary>
internal sealed class Endpoints : Subject
{
    public override async Task RecordPastAsync(Recorder site)
    {
        await site.AddResourceAsync("hub");
        await site.Campus.PublishAsync(new Diagram("hub", resource: "hub")
            .Service("tell", "http.notify", ("endpoint", "pager"), ("text", "{{ requester.name }} asked"))
            .Approval("ask", "role:approver")
            .Service("call", "http.request", ("endpoint", "hub"))
            .Service("grant", "access.grant", ("until", "P30D"))
            .Chain("start", "tell", "ask").Flow("ask", "call", "approved").Chain("call", "grant", "yes").ToString());
        await site.Registrar.AddAsync("hub-open", "hub-closing", "hub-asking");
        await site.ApproveAsync("approver", site.Requests["endpoint open"] = await site.Campus.AskAsAsync("hub-open", "hub"));
        await site.ApproveAsync("approver", site.Requests["endpoint closing"] = await site.Campus.AskAsAsync("hub-closing", "hub"));
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        await site.Outage.HoldAsync(["target.converge"], () => site.RevokeAsync("hub-closing", "hub"));
        await site.Outage.HoldAsync(["names.tie"], async () =>
        {
            await site.AddResourceAsync("desk");
            await site.Campus.PublishAsync(new Diagram("desk", resource: "desk").Approval("ask", "user:approver")
                .Service("grant", "access.grant", ("until", "P30D"))
                .Flow("start", "ask").Flow("ask", "grant", "approved").Flow("grant", "yes").ToString());
            await site.SweepAsync();
        });
        await site.Outage.HoldAsync(["endpoint.notice"], async () =>
            site.Requests["endpoint notice queued"] = await site.Campus.AskAsAsync("hub-asking", "hub"));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        Assert.Equal(["close"], CallsFor(site, "endpoint closing"));
        Assert.Equal(["notice"], CallsFor(site, "endpoint notice queued"));
        await site.ApproveAsync("approver", site.Requests["endpoint notice queued"]);
        Assert.Equal(["notice", "open"], CallsFor(site, "endpoint notice queued"));
    }

    public override async Task CheckAfterTwoDaysAsync(SiteInUse site)
    {
        await site.AssertHasAsync("hub-open", "hub");
        Assert.Empty(CallsFor(site, "endpoint open"));
    }

    public override async Task CheckInNextTermAsync(SiteInUse site)
    {
        await Eventually.TrueAsync(() => CallsFor(site, "endpoint open").Count > 0);
        var call = Assert.Single(site.Outside.Endpoint.Calls, each => each.RequestId == site.Requests["endpoint open"]);
        Assert.Equal(("close", "hub", "hub-open"), (call.Action, call.Body.Text("resource"), call.Body["person"]!.Text("username")));
        Assert.Equal(["close"], CallsFor(site, "endpoint closing"));
    }

    private static List<string> CallsFor(SiteInUse site, string request) => site.Outside.Endpoint.ActionsOf(site.Requests[request]);
}
