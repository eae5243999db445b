using System.Text.Json.Nodes;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Policies;

internal static class PolicyCalls
{
    public const string TwoStages = """
        stages: [{ name: 'team', approvers: ['role:approver'] }, { name: 'faculty', approvers: ['role:faculty'], longerThan: 'PT8H' }]
        """;

    /// <summary>A resource of the temporary form, with a group of its own name.</summary>
    /// <param name="policy">Its fields as JSON, with single quotes and bare names.</param>
    public static async Task<Reply> OfferAsync(this Campus campus, string key, string policy = "", string more = "workflow: 'temporary'") =>
        await (await campus.As("admin")).PostAsync("/api/resources", Json($$"""
            key: '{{key}}', name: 'The {{key}}', groups: ['CN={{key}},OU=Groups,DC=uar,DC=local'], makeGroups: true,
            approvers: ['role:approver'], longestDuration: 'P7D', policy: { {{policy}} }, {{more}}
            """));

    public static async Task<Reply> ChangeAsync(this Campus campus, string key, string fields) =>
        await (await campus.As("admin")).PatchAsync($"/api/resources/{key}", Json(fields));

    public static async Task<Reply> TryAsync(this Campus campus, string person, string resource, string duration = "PT4H", string more = "")
    {
        var answers = Json($"resource: '{resource}', purpose: 'Debugging', justification: 'An outage', duration: '{duration}', {more}");
        var reply = await (await campus.As(person)).PostAsync("/api/forms/temporary", answers);
        await campus.SettleAsync();
        return reply;
    }

    public static async Task<string> RequestAsync(
        this Campus campus, string person, string resource, string duration = "PT4H", string more = "") =>
        (await campus.TryAsync(person, resource, duration, more)).Expect(201)["requestId"]!;

    /// <returns>The request's status after their approvals.</returns>
    public static async Task<string> ApproveAsync(this Campus campus, string requestId, params string[] people)
    {
        foreach (var person in people)
        {
            (await campus.DecideAsync(person, requestId)).Expect(200);
            await campus.SettleAsync();
        }

        return await campus.StatusAsync(requestId);
    }

    public static async Task GetAsync(this Campus campus, string person, string resource, string duration = "PT4H") =>
        Assert.Equal("approved", await campus.ApproveAsync(await campus.RequestAsync(person, resource, duration), "approver"));

    public static async Task<string> HeldByAsync(this Campus campus, string person)
    {
        await campus.SettleAsync();
        return string.Join(' ', (await campus.Records.LiveGrantsOfAsync(person)).Select(grant => grant.Resource).Order());
    }

    public static JsonNode Json(string fields) => JsonNode.Parse(
        System.Text.RegularExpressions.Regex.Replace($"{{ {fields} }}", @"'([^']*)'|(\w+)(?=:)", "\"$1$2\""),
        documentOptions: new() { AllowTrailingCommas = true })!;
}
