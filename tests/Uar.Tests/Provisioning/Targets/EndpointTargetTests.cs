using Uar.Core.People.Directories.BuiltIn;
using Uar.Tests.Connectors.Integrations;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;

namespace Uar.Tests.Provisioning.Targets;

/// <summary>A demo with the endpoints <c>hub</c> and <c>slow</c>. Each serves the resource of its name, which has a group too.</summary>
public sealed class EndpointSite : IAsyncLifetime
{
    public FakeEndpoint Hub { get; private set; } = null!;

    public FakeEndpoint Slow { get; private set; } = null!;

    public Campus Campus { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        (Hub, Slow) = (await FakeEndpoint.StartAsync(), await FakeEndpoint.StartAsync());
        var settings = Hub.Named("HUB", "RESOURCES", "hub").Concat(Slow.Named("SLOW", "RESOURCES", "slow")).ToDictionary();
        Campus = await Campus.StartAsync(new SiteSetup { Settings = settings });
        await Campus.AddResourceAsync("hub", BuiltInNames.Group("hub"));
        await Campus.AddResourceAsync("slow", BuiltInNames.Group("slow"));
    }

    public async ValueTask DisposeAsync()
    {
        await Campus.DisposeAsync();
        await Hub.DisposeAsync();
        await Slow.DisposeAsync();
    }
}

public sealed class EndpointTargetTests(EndpointSite site) : IClassFixture<EndpointSite>
{
    private Campus Campus => site.Campus;

    [Fact]
    public async Task A_direct_grant_reaches_the_endpoint_and_its_removal_stays_on_record_when_it_is_given_again()
    {
        var first = await GiveAsync("direct");
        await Campus.RevokeAsync(first);
        await Campus.SettleAsync();
        var removedAt = (string?)(await Campus.GrantAsync(first))["removedAt"];

        await Campus.ReachesAsync(await Campus.GiveAsync("direct", "hub"), "present confirmed", "hub");

        Assert.Equal(["open", "close", "open"], ActionsFor("direct"));
        Assert.Equal(removedAt, (string?)(await Campus.ReachesAsync(first, "absent confirmed", "hub"))["confirmedAt"]);
        var ended = await Campus.GrantAsync(first, "direct");
        Assert.Equal("ended acknowledged", $"{ended["state"]} {ended["removal"]}");
        Assert.Contains("Removal acknowledged", await Campus.ReadAsync("/admin/reports?search=direct"));
        Assert.Contains("Removal acknowledged", (await (await Campus.As("admin")).GetAsync("/api/reports/access.csv?search=direct")).Text);
        (await (await Campus.As("admin")).GetAsync("/api/grants/no-such-grant")).Expect(404);
    }

    [Fact]
    public async Task Access_that_another_grant_carries_on_is_not_reported_as_removed()
    {
        await Campus.Directory.AddUserAsync("twice", "twice@example.edu");
        var first = await Campus.ApproveAsync(await Campus.AskForAsync("twice", "hub"));
        await Campus.ApproveAsync(await Campus.AskForAsync("twice", "hub"));

        await Campus.RevokeAsync(first.Id);

        await Campus.ReachesAsync(first.Id, "present confirmed");
        Assert.Equal("continued", (string?)(await Campus.GrantAsync(first.Id))["removal"]);
        Assert.DoesNotContain("Removal", await Campus.ReadAsync("/admin/reports/person?person=twice"));
    }

    [Fact]
    public async Task A_refused_close_cannot_be_given_up_and_shows_on_the_pages()
    {
        var grant = await GiveAsync("stuck");
        var request = (string)(await Campus.GrantAsync(grant))["requestId"]!;
        Array.ForEach([403, 403, 403, 403], site.Hub.Failures.Enqueue);

        await Campus.RevokeAsync(grant);

        var incident = await Campus.WaitForIncidentAsync(request);
        (await (await Campus.As("admin")).PostAsync($"/api/incidents/{incident.Id}/cancel")).Expect(409);
        await Campus.ReachesAsync(grant, "absent blocked", "hub");
        var target = await Campus.TargetAsync("hub");
        Assert.Equal("http false 1", $"{target["kind"]} {target["healthy"]} {target["blocked"]}");
        Assert.DoesNotContain("HTTP 403", await Campus.ReadAsync($"/requests/{request}", "stuck"));
        Assert.DoesNotContain("HTTP 403", (await Campus.GrantAsync(grant, "director")).ToJsonString());
        await using (var visitor = await TestBrowser.NewContextAsync(Campus.Site.Url))
        {
            await TestBrowser.ShareSessionAsync(visitor, await Campus.As("admin"));
            var page = await visitor.NewPageAsync();
            foreach (var url in new[] { TargetCalls.Page, $"/requests/{request}" })
            {
                await page.GotoAsync(url);
                await page.SaysAsync("Removal blocked");
                await page.AssertUsableAsync();
            }
        }

        await Campus.SettleAsync();
        site.Hub.Failures.Clear();
        await Campus.Site.AdvanceAsync("PT2M");
        await Campus.ReachesAsync(grant, "absent confirmed", "hub");
        Assert.Equal(["open", "close", "close"], ActionsFor("stuck").Take(3));
        Assert.True((bool)(await Campus.TargetAsync("hub"))["healthy"]!);
    }

    [Fact]
    public async Task Forty_removals_at_an_endpoint_that_hangs_hold_up_no_other_target()
    {
        var crowd = Enumerable.Range(1, 40).Select(number => $"crowd{number}").ToList();
        await Campus.Directory.AddGroupAsync("crowd");
        await Campus.Directory.AddNewMembersAsync("crowd", crowd);
        foreach (var username in crowd)
        {
            (await Campus.GiveGroupAsync(username, "slow", "PT1H", "A course")).Expect(200);
        }

        var other = await GiveAsync("single");
        await Campus.SettleAsync();
        var hang = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        site.Slow.Held = hang.Task;
        try
        {
            await Campus.Site.AdvanceAsync("PT61M");
            await Eventually.TrueAsync(() => site.Slow.Calls.Any(call => call.Action == "close"));

            await Campus.RevokeAsync(other);

            await Campus.ReachesAsync(other, "absent confirmed", "hub");
            Assert.Equal(40, (int)(await Campus.TargetAsync("slow"))["pending"]!);
        }
        finally
        {
            hang.SetResult();
        }

        await Campus.SettleAsync();
        Assert.Equal(0, (int)(await Campus.TargetAsync("slow"))["pending"]!);
    }

    private IEnumerable<string> ActionsFor(string username) =>
        site.Hub.Calls.Where(call => (string?)call.Body["person"]!["username"] == username).Select(call => call.Action);

    private async Task<string> GiveAsync(string username)
    {
        await Campus.Directory.AddUserAsync(username, $"{username}@example.edu");
        var grant = await Campus.GiveAsync(username, "hub");
        await Campus.ReachesAsync(grant, "present confirmed", "hub");
        return grant;
    }
}
