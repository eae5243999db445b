using System.Text.Json.Nodes;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Provisioning.Targets;

internal static class TargetCalls
{
    public const string Page = "/admin/targets";

    /// <summary>A resource with one group, which a director approves for up to 8 hours.</summary>
    public static async Task AddResourceAsync(this Campus campus, string key, string group) =>
        (await (await campus.As("admin")).PostAsync("/api/resources", new
        {
            key,
            name = $"The {key}",
            workflow = "temporary",
            groups = new List<string> { group },
            approvers = new List<string> { "role:director" },
            longestDuration = "8 hours",
            makeGroups = true,
        })).Expect(201);

    public static Task<string> AskForAsync(this Campus campus, string person, string resource) =>
        campus.AskAsAsync(person, "temporary", new { resource, purpose = "Debugging", justification = "An outage", duration = "PT4H" });

    public static async Task<GrantRow> ApproveAsync(this Campus campus, string requestId)
    {
        await Eventually.TrueAsync(async () => await campus.StatusAsync(requestId) == "pending");
        (await campus.DecideAsync("director", requestId)).Expect(200);
        await campus.WaitForStatusAsync(requestId, "approved");
        return await campus.Records.GrantOfRequestAsync(requestId);
    }

    /// <summary>Gives the group directly, for 4 hours.</summary>
    /// <returns>The grant's id.</returns>
    public static async Task<string> GiveAsync(this Campus campus, string username, string group)
    {
        (await campus.GiveGroupAsync(username, group, "PT4H", "For a test")).Expect(200);
        return Assert.Single(await campus.Records.LiveGrantsAsync(username)).Id;
    }

    public static async Task RevokeAsync(this Campus campus, string grantId) =>
        (await (await campus.As("admin")).PostAsync($"/api/grants/{grantId}/revoke", new { reason = "Done" })).Expect(200);

    public static async Task<JsonNode> GrantAsync(this Campus campus, string grantId, string viewer = "admin") =>
        (await (await campus.As(viewer)).GetAsync($"/api/grants/{grantId}")).Expect(200).Json;

    /// <summary>Waits until the grant's one assignment in the target reads as expected, such as <c>absent blocked</c>.</summary>
    public static async Task<JsonNode> ReachesAsync(this Campus campus, string grantId, string expected, string target = "directory")
    {
        JsonNode found = null!;
        await Eventually.PassesAsync(async () =>
        {
            var assignments = (await campus.GrantAsync(grantId))["assignments"]!.AsArray();
            found = Assert.Single(assignments, each => (string?)each!["target"] == target)!;
            Assert.Equal(expected, $"{found["wanted"]} {found["state"]}");
        });
        return found;
    }

    public static async Task<JsonNode> TargetAsync(this Campus campus, string key) => Assert.Single(
        (await (await campus.As("admin")).GetAsync("/api/targets")).Expect(200).Json["items"]!.AsArray(),
        each => (string?)each!["key"] == key)!;

    public static async Task<string> ReadAsync(this Campus campus, string url, string viewer = "admin") =>
        (await Visit.OpenAsync(await campus.As(viewer), url)).Expect(200).Text;

    /// <summary>Sends the first form on the targets' page whose address holds the text.</summary>
    public static async Task<Reply> SendFormAsync(this Campus campus, string action, params (string Name, string Value)[] typed)
    {
        var page = await Visit.OpenAsync(await campus.As("admin"), Page);
        var form = page.One($"main form[action*='{action}']");
        var token = form.QuerySelector("input[type=hidden]")!;
        using var body = new FormUrlEncodedContent(typed.Append((Name: token.GetAttribute("name")!, Value: token.GetAttribute("value")!))
            .Select(entry => KeyValuePair.Create(entry.Name, entry.Value)));
        return await page.Client.SendAsync(HttpMethod.Post, form.GetAttribute("action")!, body, ("Sec-Fetch-Site", "same-origin"));
    }
}
