using System.Net.Http.Json;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Uar.Workflows.Checking;

namespace Uar.Tests.Support.Targets;

/// <summary>One namespace. Each entitlement is a ClusterRole that reads a kind of resource of its own.</summary>
public sealed class BareKubernetes : BareTarget
{
    private const string Group = "rbac.authorization.k8s.io";
    private const string Rbac = $"apis/{Group}/v1";
    private const string Prefix = "oidc:";

    private readonly HttpClient _http = new(new SocketsHttpHandler
    {
        UseProxy = false,
        SslOptions =
        {
            CertificateChainPolicy = new X509ChainPolicy
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                CustomTrustStore = { X509CertificateLoader.LoadCertificateFromFile(TestServices.Kubernetes("CA_FILE")) },
            },
        },
    })
    {
        DefaultRequestHeaders = { { "Authorization", $"Bearer {TestServices.Kubernetes("ADMIN_TOKEN")}" } },
    };

    public override string Key => "k8s";
    public override Uri Server => new(TestServices.Kubernetes("URL"));
    public override bool TakesAnyName => false;
    public override int MoreThanAPage => 251;
    public string Space => Unique("lab");

    private string Bindings => $"{Rbac}/namespaces/{Space}/rolebindings";

    public static object Rule(string group, string resource, string verbs, params string[] names) =>
        new { apiGroups = (string[])[group], resources = (string[])[resource], verbs = verbs.Split(' '), resourceNames = names };

    public override async Task StartAsync()
    {
        await SendAsync(HttpMethod.Post, "api/v1/namespaces", new { metadata = new { name = Space } });
        await LetUarAsync(Bindings, Rule(Group, "rolebindings", "get list create patch delete"));
    }

    public override Dictionary<string, string?> Settings(int port, bool weak = false) => Named(
        ("KIND", "kubernetes"), ("URL", UrlAt(port)), ("SECRET", TestServices.Kubernetes(weak ? "WEAK_TOKEN" : "TOKEN")),
        ("CA_FILE", TestServices.Kubernetes("CA_FILE")), ("USER_PREFIX", Prefix));

    public override Task<string> AddEntitlementAsync(string name) => OfferAsync(name, Rule("example.test", Unique(name), "get list"));

    /// <param name="readable">False to leave out the right to read the role.</param>
    public async Task<string> OfferAsync(string name, object rule, bool readable = true)
    {
        var role = await AddRoleAsync(Unique(name), rule);
        if (readable)
        {
            await LetUarAsync($"{Rbac}/clusterrolebindings", Rule(Group, "clusterroles", "get", role));
        }

        await LetUarAsync(Bindings, Rule(Group, "clusterroles", "bind", role));
        return $"{Space}/{role}";
    }

    public async Task<string> AddRoleAsync(string name, object rule)
    {
        await SendAsync(HttpMethod.Post, $"{Rbac}/clusterroles", new { metadata = new { name }, rules = new[] { rule } });
        return name;
    }

    public override async Task<IEnumerable<string>> MembersAsync(string entitlement) =>
        (await BindingsOfAsync(entitlement)).Select(each => each.User);

    public override async Task SetMemberAsync(string entitlement, string username, bool isMember) => await (isMember
        ? BindAsync(Bindings, entitlement.Split('/')[1], Prefix + username)
        : SendAsync(HttpMethod.Delete, $"{Bindings}/{(await BindingsOfAsync(entitlement)).Single(each => each.User == username).Name}"));

    /// <returns>What takes it away again.</returns>
    public async Task<Func<Task>> BindEverywhereAsync(string entitlement, string username)
    {
        var binding = await BindAsync($"{Rbac}/clusterrolebindings", entitlement.Split('/')[1], Prefix + username);
        return () => SendAsync(HttpMethod.Delete, $"{Rbac}/clusterrolebindings/{binding["metadata"]!["name"]}");
    }

    public override Task DeleteAsync(string entitlement) =>
        SendAsync(HttpMethod.Delete, $"{Rbac}/clusterroles/{entitlement.Split('/')[1]}");

    public override ValueTask DisposeAsync()
    {
        _http.Dispose();
        return base.DisposeAsync();
    }

    private async Task LetUarAsync(string where, object rule) =>
        await BindAsync(where, await AddRoleAsync($"uar-{Guid.NewGuid():N}", rule), "uar");

    private Task<JsonNode> BindAsync(string where, string role, string user) => SendAsync(HttpMethod.Post, where, new
    {
        metadata = new { generateName = "by-hand-" },
        roleRef = new { apiGroup = Group, kind = "ClusterRole", name = role },
        subjects = new[] { new { kind = "User", name = user } },
    });

    private async Task<IEnumerable<(string Name, string User)>> BindingsOfAsync(string entitlement) =>
        from binding in (await SendAsync(HttpMethod.Get, Bindings))["items"]!.AsArray()
        where $"{Space}/{binding["roleRef"]!["name"]}" == entitlement
        select ($"{binding["metadata"]!["name"]}", $"{binding["subjects"]![0]!["name"]}"[Prefix.Length..]);

    private async Task<JsonNode> SendAsync(HttpMethod method, string path, object? body = null)
    {
        using var request = new HttpRequestMessage(method, $"{Server}{path}") { Content = body is null ? null : JsonContent.Create(body) };
        using var response = await _http.SendAsync(request);
        return JsonNode.Parse(await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync())!;
    }
}
