using System.Text.Json.Nodes;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Api;

/// <summary>Someone who has sent a public form.</summary>
/// <param name="Name">Also their mailbox, and so the username that is proposed for them.</param>
public sealed record Asker(string Id, string Name, string Email)
{
    public string Path => $"/api/requests/{Id}";

    public string PortalPath => $"/api/admin/requests/{Id}";
}

/// <summary>A demo with its sample people signed in, and the steps that bring a request to each state through the API.</summary>
public class ApiSite : IAsyncLifetime
{
    public const string NewPassword = "A-fresh-Passw0rd!";

    private readonly Dictionary<string, TestClient> _people = [];

    public TestSite Site { get; private set; } = null!;

    public TestClient Stranger => field ??= Site.NewClient();

    public TestClient Admin => this["admin"];

    public TestDirectory Directory => new(Site);

    protected virtual DatabaseKind Database => DatabaseKind.Sqlite;

    public TestClient this[string username] => _people[username];

    public static string NewName() => $"p{Guid.NewGuid():N}"[..12];

    public async ValueTask InitializeAsync()
    {
        Site = await TestSite.StartAsync(Database);
        foreach (var username in new[] { "student", "director", "director2", "faculty", "owner", "auditor", "admin" })
        {
            _people[username] = await Site.SignInAsync(username);
        }
    }

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        await (Site?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    public async Task<Asker> SubmitAsync(bool guest = false, string? name = null, string[]? eventIds = null)
    {
        name ??= NewName();
        var email = $"{name}@{(guest ? "example.org" : "example.edu")}";
        var body = new { name, email, isInternal = !guest, institution = "Another College", eventReason = "A course", eventIds };
        return new Asker((await Stranger.PostAsync("/api/request", body)).Expect(201)["requestId"]!, name, email);
    }

    public async Task<string> TokenAsync(Asker asker, string path, int count = 1) =>
        (await Site.WaitForMailAsync(asker.Email, $"{path}?token=", count)).Link(path).Split("token=")[1];

    public Task<Reply> ConfirmAsync(string token) => Stranger.PostAsync($"/api/verify/confirm?token={token}");

    public async Task<Asker> VerifiedAsync(bool guest = false, string? name = null)
    {
        var asker = await SubmitAsync(guest, name);
        (await ConfirmAsync(await TokenAsync(asker, "/verify/confirm"))).Expect(200);
        return asker;
    }

    public async Task<Asker> ApprovedAsync()
    {
        var asker = await VerifiedAsync();
        (await ActAsync(asker, "approve", by: "director")).Expect(200);
        await WaitForStatusAsync(asker, "approved");

        // A sync that reads the account in the middle of its activation disables it for a moment.
        await Site.WaitUntilAsync(async () => await AccountAsync(asker.Name) is { MemberOf.Count: > 0 }, "the account's groups");
        return asker;
    }

    public async Task<Asker> ActivatedAsync()
    {
        var asker = await ApprovedAsync();
        (await ActivateAsync(await TokenAsync(asker, "/account/activate"), asker.Name)).Expect(200);
        return asker;
    }

    public Task<Reply> ActivateAsync(string token, string? username, string newPassword = NewPassword) =>
        Stranger.PostAsync("/api/account/activate", new { token, username, newPassword });

    public Task<Reply> ActAsync(Asker asker, string action, object? body = null, string by = "admin") =>
        this[by].PostAsync($"{asker.PortalPath}/{action}", body);

    public async Task<JsonNode> RowAsync(Asker asker) => (await Admin.GetAsync(asker.PortalPath)).Expect(200).Json["request"]!;

    public async Task<string?> StatusAsync(Asker asker) => (await Admin.GetAsync(asker.Path)).Expect(200)["status"];

    public Task WaitForStatusAsync(Asker asker, string status) =>
        Site.WaitUntilAsync(async () => await StatusAsync(asker) == status, $"the status {status}");

    public async Task<string> TaskIdAsync(Asker asker) => (await Admin.GetAsync($"/api/tasks?requestId={asker.Id}")).Only().Text("id")!;

    public Task<TestAccount?> AccountAsync(string username) => Directory.FindAsync(username);

    /// <summary>An enabled account that Uar did not make.</summary>
    public Task<TestAccount> ExistingAccountAsync(string? email = null, string? username = null) =>
        Site.AddOldAccountAsync(username ?? NewName(), email, "Earlier Holder");
}

public sealed class PostgresApiSite : ApiSite
{
    protected override DatabaseKind Database => DatabaseKind.Postgres;
}

[CollectionDefinition(Name)]
public sealed class SharedApiSite : ICollectionFixture<ApiSite>
{
    public const string Name = "API";
}

internal static class JsonReading
{
    public static string? Text(this JsonNode node, string member) => node[member]?.ToString();

    public static List<JsonNode> List(this Reply reply, string member = "items") =>
        [.. reply.Expect(200).Json[member]!.AsArray().OfType<JsonNode>()];

    public static JsonNode Only(this Reply reply, string member = "items") => Assert.Single(reply.List(member));

    public static List<string> Keys(this JsonNode node) => [.. node.AsObject().Select(member => member.Key)];

    public static void ExpectKeys(this JsonNode node, string keys) => Assert.Empty(keys.Split(' ').Except(node.Keys()));

    public static void ExpectFault(this Reply reply, string field) => Assert.Contains(field, reply.Expect(400).Json["errors"]!.Keys());
}
