using System.IO.Compression;
using System.Text.Json.Nodes;
using Uar.Tests.Access.Policies;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Reviews;

internal static class ReviewCalls
{
    public static async Task<string> ReviewAsync(this Campus campus, string fields, string onSilence = "end")
    {
        var order = PolicyCalls.Json($"name: 'Spring review', due: 'P14D', onSilence: '{onSilence}', {fields}");
        var id = (await (await campus.As("admin")).PostAsync("/api/reviews", order)).Expect(201)["id"]!;
        await campus.Site.AdvanceAsync("PT1S");
        await campus.SettleAsync();
        return id;
    }

    /// <returns>By username.</returns>
    public static async Task<Dictionary<string, JsonNode>> RowsAsync(this Campus campus, string person, string review) =>
        (await (await campus.As(person)).GetAsync($"/api/reviews/{review}/items")).Expect(200).Json["items"]!.AsArray()
            .ToDictionary(item => $"{item!["person"]}", item => item!);

    /// <returns>The error; null when it was saved.</returns>
    public static async Task<string?> AnswerRowAsync(
        this TestClient reviewer, string review, JsonNode row, string choice, string? comment = null)
    {
        var decisions = new[] { new { itemId = $"{row["id"]}", choice, comment } };
        return (await reviewer.PostAsync($"/api/reviews/{review}/decisions", new { decisions }))
            .Expect(200).Json["results"]![0]!["error"]?.ToString();
    }

    /// <returns>Status, total, kept, ended and open.</returns>
    public static async Task<string> StandingAsync(this Campus campus, string review)
    {
        await campus.SettleAsync();
        var reply = (await (await campus.As("admin")).GetAsync($"/api/reviews/{review}")).Expect(200);
        return $"{reply["status"]} {reply["total"]} {reply["kept"]} {reply["ended"]} {reply["open"]}";
    }

    public static async Task<(byte[] Bytes, Dictionary<string, string> Files)> EvidenceAsync(this Campus campus, string path)
    {
        var bytes = await (await campus.As("auditor")).Http.GetByteArrayAsync(new Uri(path, UriKind.Relative));
        using var zip = new ZipArchive(new MemoryStream(bytes));
        return (bytes, zip.Entries.ToDictionary(entry => entry.FullName, entry => new StreamReader(entry.Open()).ReadToEnd()));
    }

    public static string LineOf(this string file, string person) =>
        Assert.Single(file.Split('\n'), line => line.StartsWith($"\"{person}\"", StringComparison.Ordinal));
}
