using System.Globalization;
using System.Text.Json.Nodes;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Terms;

/// <summary>The steps that these tests share. Their days lie in a year that no real clock has reached.</summary>
internal static class Sponsoring
{
    public static DateTimeOffset Time(string text) =>
        DateTimeOffset.Parse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal);

    /// <summary>Moves the clock to noon of the day, and waits for what that sets off.</summary>
    public static async Task GoToAsync(this Campus campus, string day)
    {
        var wait = Time(day).AddHours(12) - campus.Site.Clock.GetUtcNow();
        await campus.Site.AdvanceAsync($"P{wait.Days}DT{wait.Hours}H{wait.Minutes}M");
        await campus.SettleAsync();
    }

    /// <returns>The id of the approved request.</returns>
    public static async Task<string> SponsorAsync(this Campus campus, string person, string sponsor = "sponsor")
    {
        var id = await campus.AskAsAsync(person, "sponsored", new { sponsor = campus.Username(sponsor), description = "Simulations" });
        var answer = new { outcome = "approved", requesterId = campus.Username(person) };
        (await campus.AnswerAsync(sponsor, await campus.OpenTaskAsync(id), answer)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        await campus.SettleAsync();
        return id;
    }

    /// <summary>The ids of the renewal tasks that wait for the person, by the username that each is about.</summary>
    public static async Task<Dictionary<string, string>> RenewalsAsync(this Campus campus, string person) =>
        (await (await campus.As(person)).GetAsync("/api/renewals")).Expect(200).Items()
            .ToDictionary(item => $"{item["username"]}", item => $"{item["taskId"]}");

    /// <returns>Why the choice was refused; null when it was taken.</returns>
    public static async Task<string?> ChooseAsync(this Campus campus, string person, string taskId, string choice = "renew")
    {
        var reply = await (await campus.As(person)).PostAsync("/api/renewals", new { decisions = new[] { new { taskId, choice } } });
        await campus.SettleAsync();
        return reply.Expect(200).Json["results"]![0]!["error"]?.ToString();
    }

    public static IEnumerable<JsonNode> Items(this Reply reply) => reply.Json["items"]!.AsArray().OfType<JsonNode>();
}
