using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using CsvHelper;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Bulk.Batches;

/// <summary>A row of a batch, under the portal's field names.</summary>
/// <param name="ErrorMessage">Why it failed, or why an undo kept its account.</param>
internal sealed record BatchAccount(string LdapUsername, string Status, DateTimeOffset? AccountExpiresAt, string? ErrorMessage);

internal static class BatchCalls
{
    public const string Route = "/api/admin/batch-accounts";
    public const string Password = "Tr1cky-Enough-Pass!";

    private const string Page = "/admin/batch-accounts";

    public static string NextMonth(this Campus campus) => $"{campus.Site.Clock.GetUtcNow().AddMonths(1):yyyy-MM-dd}";

    public static Task<string> QueueAsync(this Campus campus, params string[] addresses) =>
        campus.QueueListAsync($"name,email\n{string.Join('\n', addresses.Select(address => $"Sam Summer,{address}"))}", campus.NextMonth());

    /// <summary>Pastes a list into the page and starts it. Unlike the API, the page does not wait for the batch.</summary>
    /// <returns>The batch's id.</returns>
    public static async Task<string> QueueListAsync(this Campus campus, string list, string until = "")
    {
        var form = await Visit.OpenAsync(await campus.As("admin"), $"{Page}/new") with { Url = $"{Page}/new?handler=Preview" };
        var preview = (await form.SubmitAsync(("pasted", list), ("description", "Summer school"), ("until", until))).Expect(200);
        var started = await (preview with { Url = $"{Page}/new?handler=Start" }).PostAsync([]);
        return started.Expect(302).Header("Location")!.Split('/')[^1];
    }

    public static async Task<JsonNode> BatchAsync(this Campus campus, string id) =>
        (await (await campus.As("admin")).GetAsync($"{Route}/{id}")).Expect(200).Json["batch"]!;

    public static async Task<Visit> BatchPageAsync(this Campus campus, string id) =>
        (await Visit.OpenAsync(await campus.As("admin"), $"{Page}/{id}")).Expect(200);

    /// <summary>The page tells apart the states that the portal's API calls <c>processing</c>.</summary>
    public static async Task<string> BadgeAsync(this Campus campus, string id) =>
        (await campus.BatchPageAsync(id)).One("#state .state").TextContent.Trim();

    public static async Task<List<BatchAccount>> RowsAsync(this Campus campus, string id) =>
        (await campus.BatchAsync(id))["accounts"].Deserialize<List<BatchAccount>>(JsonSerializerOptions.Web)!;

    /// <summary>The result file tells apart the rows that the portal's API calls <c>cancelled</c>. Its download is audited.</summary>
    public static async Task<List<string>> RowStatesAsync(this Campus campus, string id)
    {
        var results = (await (await campus.As("admin")).GetAsync($"/api/batches/{id}/results.csv")).Expect(200).Text;
        using var csv = new CsvReader(new StringReader(results), CultureInfo.InvariantCulture);
        return [.. csv.GetRecords(new { Status = "" }).Select(row => row.Status)];
    }

    public static Task WaitForBatchAsync(this Campus campus, string id, string status) =>
        campus.Site.WaitUntilAsync(async () => (string?)(await campus.BatchAsync(id))["status"] == status, $"the batch is {status}");

    /// <summary>Waits until the batch has that status in Uar's own API.</summary>
    public static Task<JsonNode> EndOfAsync(this Campus campus, string id, string status = "completed") => Eventually.FoundAsync(async () =>
        (await (await campus.As("admin")).GetAsync($"/api/batches/{id}")).Expect(200).Json is var batch
            && (string?)batch["status"] == status
            ? batch
            : null);

    public static async Task UndoAsync(this Campus campus, string id)
    {
        (await (await campus.As("admin")).PostAsync($"/api/batches/{id}/undo", new { reason = "Wrong list" })).Expect(202);
        await campus.EndOfAsync(id, "undone");
        await campus.SettleAsync();
    }

    public static string BatchId(this Reply reply) => reply["batchId"] ?? reply.Json["batch"]!["id"]!.ToString();
}
