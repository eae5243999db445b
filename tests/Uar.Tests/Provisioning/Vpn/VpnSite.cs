using System.Text.Json.Nodes;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Provisioning.Vpn;

[CollectionDefinition]
public sealed class VpnSite : IAsyncLifetime, ICollectionFixture<VpnSite>
{
    public Campus Campus { get; private set; } = null!;

    public TestClient Admin { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Campus = await Campus.StartAsync();
        Admin = await Campus.As("admin");
    }

    public ValueTask DisposeAsync() => Campus.DisposeAsync();
}

internal static class VpnCalls
{
    public const string Accounts = "/api/admin/vpn-accounts";
    public const string Imports = "/api/admin/vpn-import";

    public static async Task<string> AddRecordAsync(
        this TestClient admin, string username, string portalType = "Limited", string? expiresAt = null) =>
        (await admin.PostAsync(
            Accounts, new { username, name = $"Holder {username}", email = $"{username}@example.net", portalType, expiresAt }))
            .Expect(201)["id"]!;

    public static Task<Reply> SetStatusAsync(this TestClient admin, string id, string status) =>
        admin.PatchAsync($"{Accounts}/{id}/status", new { status, reason = $"Now {status}", changedBy = "someone-else" });

    public static async Task<string> StoreAsync(this TestClient admin, string userType, params (string Username, string? Email)[] rows)
    {
        var records = rows.Select(row => new { vpnUsername = row.Username, email = row.Email });
        var stored = await admin.PostAsync(Imports, new { userType, portalType = "Limited", fileName = "users.csv", records });
        return (string)stored.Expect(200).Json["data"]!["importId"]!;
    }

    public static async Task<JsonNode[]> RowsAsync(this TestClient admin, string importId) =>
        [.. (await admin.GetAsync($"{Imports}/{importId}")).Expect(200).Json["data"]!["importRecords"]!.AsArray().OfType<JsonNode>()];

    public static Task<Reply> ProcessAsync(this TestClient admin, string importId) =>
        admin.PostAsync($"{Imports}/process", new { importId });

    public static Task WaitForProposalsAsync(this TestClient admin, string importId) => Eventually.TrueAsync(async () =>
        (await Visit.OpenAsync(admin, $"/admin/vpn/imports/{importId}")).One("#summary").GetAttribute("data-busy") == "false");

    public static async Task<int> LiveGrantsAsync(this TestClient admin, string person) =>
        (int)(await admin.GetAsync($"/api/grants?person={person}")).Expect(200).Json["total"]!;
}
