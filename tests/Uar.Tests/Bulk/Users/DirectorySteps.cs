using System.Text.Json.Nodes;
using Uar.Tests.Support;

namespace Uar.Tests.Bulk.Users;

internal static class DirectorySteps
{
    public const string Sync = "/api/admin/settings/infrastructure-sync";

    public static async Task ReadDirectoryAsync(this Campus campus)
    {
        (await (await campus.As("admin")).PostAsync("/api/admin/users/refresh")).Expect(202);
        await campus.WaitForReadingAsync();
    }

    public static Task WaitForReadingAsync(this Campus campus) => Eventually.TrueAsync(async () =>
        !(await (await campus.As("admin")).GetAsync("/admin/users")).Expect(200).Text.Contains("The directory is being read"));

    /// <summary>An enabled campus account that Uar knows nothing of.</summary>
    public static Task<TestAccount> AddAccountAsync(this Campus campus, string username, string name) =>
        campus.Directory.AddUserAsync(username, $"{username}@example.edu", name);

    /// <summary>A sync with its rows, under the portal's field names.</summary>
    public static async Task<JsonNode> SyncAsync(this Campus campus, string id) =>
        (await (await campus.As("admin")).GetAsync($"{Sync}?action=details&syncId={id}")).Expect(200).Json["data"]!["sync"]!;

    public static Dictionary<string, JsonNode> By(this JsonNode? rows, string key) =>
        rows!.AsArray().ToDictionary(row => row![key]!.ToString(), row => row!);
}
