using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Uar.Tests.Support.Targets;

public sealed class BareScim : BareTarget
{
    private const string Token = "test-only-scim-token";

    private readonly HttpClient _http =
        new(new SocketsHttpHandler { UseProxy = false }) { DefaultRequestHeaders = { { "Authorization", $"Bearer {Token}" } } };
    private NodeServer? _server;

    public override string Key => "apps";
    public override Uri Server { get; } = new($"http://127.0.0.1:{FreePort.Next()}/scim/v2");

    public override async Task StartAsync() => _server = await NodeServer.StartAsync("scim-server.mjs", $"{Server.Port}", Token);

    public override Dictionary<string, string?> Settings(int port, bool weak = false) =>
        Named(("KIND", "scim"), ("URL", UrlAt(port)), ("SECRET", weak ? "wrong" : Token));

    public override async Task<string> AddEntitlementAsync(string name)
    {
        await SendAsync(
            HttpMethod.Post, "Groups", new { schemas = (string[])["urn:ietf:params:scim:schemas:core:2.0:Group"], displayName = name });
        return name;
    }

    public override Task AddUserAsync(string username) =>
        SendAsync(HttpMethod.Post, "Users",
            new { schemas = (string[])["urn:ietf:params:scim:schemas:core:2.0:User"], userName = username, active = true });

    public override async Task<IEnumerable<string>> MembersAsync(string entitlement)
    {
        var users = (await ListAsync("Users")).ToDictionary(user => $"{user["id"]}", user => $"{user["userName"]}");
        return ((await GroupAsync(entitlement))["members"]?.AsArray() ?? []).Select(member => users[$"{member!["value"]}"]);
    }

    public override async Task SetMemberAsync(string entitlement, string username, bool isMember)
    {
        var id = $"{(await UserAsync(username))["id"]}";
        await PatchAsync(entitlement, isMember
            ? new { op = "add", path = "members", value = new[] { new { value = id } } }
            : new { op = "remove", path = $"members[value eq \"{id}\"]" });
    }

    public override async Task<string> RenameAsync(string entitlement, string name)
    {
        await PatchAsync(entitlement, new { op = "replace", path = "displayName", value = name });
        return name;
    }

    public override async Task DeleteAsync(string entitlement) =>
        await SendAsync(HttpMethod.Delete, $"Groups/{(await GroupAsync(entitlement))["id"]}");

    public async Task<JsonNode> UserAsync(string username) => (await ListAsync("Users")).Single(user => $"{user["userName"]}" == username);

    public override async ValueTask DisposeAsync()
    {
        _http.Dispose();
        await (_server?.DisposeAsync() ?? ValueTask.CompletedTask);
        await base.DisposeAsync();
    }

    private async Task<JsonNode> GroupAsync(string name) => (await ListAsync("Groups")).Single(group => $"{group["displayName"]}" == name);

    private async Task<IEnumerable<JsonNode>> ListAsync(string kind) =>
        JsonNode.Parse(await SendAsync(HttpMethod.Get, $"{kind}?count=1000"))!["Resources"]!.AsArray().OfType<JsonNode>();

    private async Task PatchAsync(string group, object operation) => await SendAsync(
        HttpMethod.Patch,
        $"Groups/{(await GroupAsync(group))["id"]}",
        new Dictionary<string, object[]> { ["schemas"] = ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], ["Operations"] = [operation] });

    private async Task<string> SendAsync(HttpMethod method, string path, object? body = null)
    {
        using var request = new HttpRequestMessage(method, $"{Server}/{path}") { Content = body is null ? null : JsonContent.Create(body) };
        using var response = await _http.SendAsync(request);
        return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
    }
}
