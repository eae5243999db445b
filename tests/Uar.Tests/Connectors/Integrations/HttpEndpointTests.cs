using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Connectors.Integrations;

public sealed class HttpEndpointTests
{
    private static readonly string[] OpenThenClose = ["open", "close"];

    [Theory]
    [InlineData(DatabaseKind.Postgres)]
    public async Task Access_at_an_endpoint_follows_the_grants(DatabaseKind database)
    {
        await using var endpoint = await FakeEndpoint.StartAsync();
        await using var campus = await StartAsync(endpoint, database);
        await campus.PublishAsync(Granting("hub", "group-hub", ("until", "PT4H")));
        await campus.PublishAsync(Granting("renew", endpoint: null, ("until", "PT4H")));

        endpoint.Failures.Enqueue(503);
        endpoint.Failures.Enqueue(429);
        var first = await ApproveAsync(campus, "student", "hub");
        await campus.WaitForStatusAsync(first, "approved");
        Assert.Equal(["open", "open", "open"], endpoint.ActionsOf(first));
        var opening = Assert.Single(endpoint.Calls.DistinctBy(call => (call.Key, call.Body.ToJsonString())));
        Assert.Equal("Bearer endpoint-secret", opening.Authorization);
        Assert.Equal(
            $$"""{"requestId":"{{first}}","workflow":"hub","resource":"campus-lab","person":"""
            + """{"username":"student","name":"Sam Student","email":"student@example.edu"},"action":"open","approvedBy":["director"]}""",
            opening.Body.ToJsonString());

        await campus.Site.AdvanceAsync("PT3H");
        await campus.WaitForStatusAsync(await ApproveAsync(campus, "student", "renew"), "approved");
        await AdvanceAsync(campus, "PT2H");
        Assert.DoesNotContain("close", endpoint.ActionsOf(first));

        await campus.Site.RestartAsync();
        endpoint.Failures.Enqueue(500);
        await AdvanceAsync(campus, "PT3H");
        await AdvanceAsync(campus, "PT1H");
        var closings = endpoint.Calls.Where(call => call.Action == "close").ToList();
        Assert.Equal([first, first], closings.Select(call => call.RequestId));
        Assert.NotEqual(opening.Key, Assert.Single(closings.Select(call => call.Key).Distinct()));

        var revoked = await ApproveAsync(campus, "student", "hub");
        await campus.WaitForStatusAsync(revoked, "approved");
        await RevokeAsync(campus, revoked);
        Assert.Equal(OpenThenClose, endpoint.ActionsOf(revoked));

        await campus.PublishAsync(
            Granting("later", "group-hub", ("from", $"{campus.Site.Clock.GetUtcNow().AddDays(2):yyyy-MM-dd}"), ("until", "P5D")));
        var (later, never) = (await ApproveAsync(campus, "student", "later"), await ApproveAsync(campus, "student2", "later"));
        await campus.SettleAsync();
        await RevokeAsync(campus, never);
        Assert.Empty(endpoint.ActionsOf(later));
        await AdvanceAsync(campus, "P3D");
        Assert.Equal(["open"], endpoint.ActionsOf(later));
        await AdvanceAsync(campus, "P5D");
        Assert.Equal(OpenThenClose, endpoint.ActionsOf(later));
        Assert.Empty(endpoint.ActionsOf(never));
        Assert.Equal(["Absent Confirmed"], (await Stored.EndpointStatesAsync(campus.Site)).Distinct());
    }

    [Fact]
    public async Task An_end_waits_for_the_opening_call_and_a_new_opening_for_the_closing_one()
    {
        await using var endpoint = await FakeEndpoint.StartAsync();
        await using var campus = await StartAsync(endpoint);
        await campus.PublishAsync(new Diagram("hub").Approval("ask", "role:director").Service("grant", "access.grant", ("until", "PT4H"))
            .Service("call", "http.request", ("endpoint", "group-hub"))
            .Chain("start", "ask").Flow("ask", "grant", "approved").Chain("grant", "call", "yes").ToString());

        var (opening, closing) = (new TaskCompletionSource(), new TaskCompletionSource());
        endpoint.Held = opening.Task;
        var raced = await ApproveAsync(campus, "student", "hub");
        await Eventually.TrueAsync(() => !endpoint.Calls.IsEmpty);
        await campus.Site.AdvanceAsync("PT5H");
        Assert.Equal(["Absent Pending"], await Stored.EndpointStatesAsync(campus.Site));

        endpoint.Held = closing.Task;
        opening.SetResult();
        await Eventually.TrueAsync(() => endpoint.Calls.Count == 2);
        await campus.WaitForStatusAsync(raced, "approved");
        var next = await ApproveAsync(campus, "student", "hub");
        await Eventually.TrueAsync(async () => await Stored.EndpointStatesAsync(campus.Site) is ["Present Pending"]);
        Assert.Empty(endpoint.ActionsOf(next));

        closing.SetResult();
        await campus.WaitForStatusAsync(next, "approved");
        Assert.Equal([(raced, "open"), (raced, "close"), (next, "open")], endpoint.Calls.Select(call => (call.RequestId, call.Action)));
    }

    [Fact]
    public async Task A_diagram_reaches_only_the_endpoints_that_are_meant_for_it_and_failures_become_incidents()
    {
        await using var endpoint = await FakeEndpoint.StartAsync();
        await using var campus = await StartAsync(endpoint, untrusted: true);
        var admin = await campus.As("admin");
        string Telling(string key, string name) => new Diagram(key)
            .Service("tell", "http.notify", ("endpoint", name), ("text", "{{ requester.name }} asked"))
            .Chain("start", "tell", "yes").ToString();
        foreach (var faulty in new[] { Granting("a", "unknown"), Granting("b", "pager"), Telling("c", "group-hub") })
        {
            var finding = (await admin.PostTextAsync("/api/workflows", faulty, "application/xml")).Expect(400)
                .Json["findings"]!.AsArray().Single()!;
            Assert.Equal("bad-input", (string?)finding["rule"]);
        }

        async Task<Incident> FailAsync(string key, string name, string cause)
        {
            await campus.PublishAsync(Granting(key, name));
            var incident = await campus.WaitForIncidentAsync(await ApproveAsync(campus, "student", key));
            Assert.Contains(cause, incident.Cause);
            return incident;
        }

        async Task CancelAsync(Incident incident) => (await admin.PostAsync($"/api/incidents/{incident.Id}/cancel")).Expect(200);

        await CancelAsync(await FailAsync("other", "vault", "does not list the resource 'campus-lab'"));
        await campus.PublishAsync(Telling("sly", "{{ 'group-hub' }}"));
        var sly = await campus.AskAsAsync("student", "sly");
        Assert.Contains("not marked as taking notices", (await campus.WaitForIncidentAsync(sly)).Cause);
        Assert.Equal("approved", await campus.StatusAsync(sly));
        Assert.Empty(endpoint.Calls);

        endpoint.Failures.Enqueue(307);
        var moved = await FailAsync("moved", "group-hub", "HTTP 307");
        Assert.Equal(IncidentState.Open, moved.State);
        endpoint.Failures.Enqueue(403);
        await CancelAsync(moved);
        await SweepAsync(campus);
        var unclosed = await campus.WaitForIncidentAsync(moved.RequestId!);
        Assert.Equal("The endpoint 'group-hub' has not yet removed campus-lab for student", unclosed.Title);
        (await admin.PostAsync($"/api/incidents/{unclosed.Id}/cancel")).Expect(409);
        (await admin.PostAsync($"/api/incidents/{unclosed.Id}/retry")).Expect(200);
        await campus.SettleAsync();
        Assert.Equal(["open", "close", "close"], endpoint.ActionsOf(moved.RequestId!));
        Assert.All(endpoint.Calls, call => Assert.Equal("/GROUP_HUB", call.Path));

        await campus.PublishAsync(Telling("told", "pager"));
        await campus.AskAsAsync("student", "told");
        await campus.SettleAsync();
        var notice = endpoint.Calls.Last();
        Assert.Equal(("/PAGER", "notice", "Sam Student asked"), (notice.Path, notice.Action, (string?)notice.Body["text"]));

        Assert.Equal(IncidentState.Retrying, (await FailAsync("untrusted", "untrusted", "TLS failed")).State);
        Assert.Equal(notice, endpoint.Calls.Last());
        Assert.Empty(await campus.Records.GrantsAsync());
        Assert.DoesNotContain("endpoint-secret", campus.Site.Log);
    }

    internal static Task<Campus> StartAsync(FakeEndpoint endpoint, DatabaseKind database = DatabaseKind.Sqlite, bool untrusted = false)
    {
        var settings = endpoint.Named("GROUP_HUB", "RESOURCES", "campus-lab").Concat(endpoint.Named("VAULT", "RESOURCES", "prod-read"))
            .Concat(endpoint.Named("PAGER", "NOTICE", "true"))
            .Concat(untrusted ? endpoint.Named("UNTRUSTED", "RESOURCES", "campus-lab") : []).ToDictionary();
        settings.Remove("HTTP_ENDPOINT_UNTRUSTED_CA_FILE");
        return Campus.StartAsync(new SiteSetup { Database = database, Settings = settings });
    }

    private static string Granting(string key, string? endpoint, params (string, string)[] period)
    {
        var diagram = new Diagram(key).Approval("ask", "role:director").Service("grant", "access.grant", period)
            .Chain("start", "ask").Chain("grant", "yes");
        return (endpoint is null
            ? diagram.Flow("ask", "grant", "approved")
            : diagram.Service("call", "http.request", ("endpoint", endpoint))
                .Flow("ask", "call", "approved").Chain("call", "grant")).ToString();
    }

    private static async Task<string> ApproveAsync(Campus campus, string person, string workflow)
    {
        await campus.UseFormAsync(workflow);
        var id = await campus.AskAsAsync(person, workflow);
        (await campus.DecideAsync("director", id)).Expect(200);
        return id;
    }

    private static async Task RevokeAsync(Campus campus, string requestId)
    {
        var grant = await campus.Records.GrantOfRequestAsync(requestId);
        (await (await campus.As("admin")).PostAsync($"/api/grants/{grant.Id}/revoke", new { reason = "Left" })).Expect(200);
        await SweepAsync(campus);
    }

    private static async Task AdvanceAsync(Campus campus, string duration)
    {
        await campus.Site.AdvanceAsync(duration);
        await SweepAsync(campus);
    }

    private static async Task SweepAsync(Campus campus)
    {
        await campus.Site.Services.GetRequiredService<Sweep>().RunAsync(CancellationToken.None);
        await campus.SettleAsync();
    }
}
