using System.Text.Json.Nodes;
using Uar.Tests.Access.Terms;
using Uar.Tests.Support;

namespace Uar.Tests.People.Persons;

/// <summary>The admin's calls that the tests of people share.</summary>
internal static class PeopleCalls
{
    public static async Task<List<JsonNode>> PeopleAsync(this Campus campus, string query) =>
        [.. (await (await campus.As("admin")).GetAsync($"/api/people{query}")).Expect(200).Items()];

    /// <summary>The id of the one person who has the username now, or had it last.</summary>
    public static async Task<string> PersonIdAsync(this Campus campus, string username) =>
        $"{Assert.Single(await campus.PeopleAsync($"?search={username}"), each => $"{each["username"]}" == username)["id"]}";

    public static async Task<Reply> PersonAsync(this Campus campus, string id) =>
        (await (await campus.As("admin")).GetAsync($"/api/people/{id}")).Expect(200);

    /// <summary>Waits for what the call sets off.</summary>
    public static async Task<Reply> ActOnAsync(this Campus campus, string id, string action, object? body = null, string by = "admin")
    {
        var reply = await (await campus.As(by)).PostAsync($"/api/people/{id}/{action}", body ?? new { reason = "As agreed" });
        await campus.SettleAsync();
        return reply;
    }

    /// <summary>The keys of what the leaver still answers for.</summary>
    public static async Task<List<string>> DutiesAsync(this Campus campus, string id) =>
    [
        .. (await campus.PeopleAsync("/handovers")).Where(each => $"{each["person"]!["id"]}" == id)
            .SelectMany(each => each["duties"]!.AsArray()).Select(duty => $"{duty!["key"]}"),
    ];

    /// <summary>A reconciliation, which begins with the pass over people.</summary>
    public static async Task PassAsync(this Campus campus)
    {
        await campus.SettleAsync();
        (await (await campus.As("admin")).PostAsync("/api/reconciliation")).Expect(202);
        await campus.SettleAsync();
    }

    public static async Task AddResourceAsync(this Campus campus, string key, string group, params string[] approvers)
    {
        var resource = new { key, name = $"The {key}", workflow = "temporary", groups = new[] { group }, approvers, makeGroups = true };
        (await (await campus.As("admin")).PostAsync("/api/resources", resource)).Expect(201);
    }

    public static async Task<string> AskForAsync(this Campus campus, string person, string resource, string duration = "PT4H")
    {
        var id = await campus.AskAsAsync(
            person, "temporary", new { resource, purpose = "Debugging", justification = "An outage", duration });
        await campus.SettleAsync();
        return id;
    }

    /// <returns>The id of the approved request.</returns>
    public static async Task<string> HoldAsync(this Campus campus, string person, string resource, string duration = "PT4H")
    {
        var id = await campus.AskForAsync(person, resource, duration);
        (await campus.DecideAsync("admin", id)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        await campus.SettleAsync();
        return id;
    }
}
