using System.Net;
using System.Text.Json.Nodes;
using Uar.Connectors.Targets;
using static Uar.Connectors.Targets.JsonApi;

namespace Uar.Connectors.Kubernetes;

/// <summary>One thing that a role allows.</summary>
internal sealed record Permission(string Verb, string Group, string Resource, string? Name = null);

/// <summary>The calls of the API server that are not about one binding: lists, roles and access reviews.</summary>
internal sealed class KubernetesApi : IDisposable
{
    public const string RbacGroup = "rbac.authorization.k8s.io";
    public const string Rbac = $"apis/{RbacGroup}/v1";

    private const string Reviews = "apis/authorization.k8s.io/v1";
    private const int PageSize = 250;

    private readonly TargetSettings _settings;

    public KubernetesApi(TargetSettings settings)
    {
        _settings = settings;
        static string? Explain(JsonNode status) => status["message"]?.ToString();
        if (settings.Text("KUBECONFIG") is { } file)
        {
            RequireFile(settings, "KUBECONFIG");
            var kubeconfig = new Kubeconfig(settings, file);
            Http = new JsonApi(settings, kubeconfig.Connect, kubeconfig.AuthorizeAsync, Explain);
            return;
        }

        // Inside a cluster the token is a file, which is renewed every hour.
        var url = settings.WebUrl("URL", $"the API server's address, or set {settings.NameOf("KUBECONFIG")}");
        var tokenFile = settings.Text("TOKEN_FILE");
        var token = tokenFile is null ? settings.Token("a service account's token") : null;
        RequireFile(settings, "TOKEN_FILE");
        Http = new JsonApi(
            settings, () => Connect(settings, url),
            Bearer(async ct => token ?? (await File.ReadAllTextAsync(tokenFile!, ct)).Trim()), Explain);
    }

    public JsonApi Http { get; }

    public static List<string> Texts(JsonNode? parent, string name) => [.. (parent?[name] as JsonArray ?? []).Select(each => $"{each}")];

    public async Task<List<JsonNode>> ListAsync(string path, string deed, CancellationToken ct)
    {
        var (all, next) = (new List<JsonNode>(), "");
        do
        {
            var page = await Http.GetAsync($"{path}?limit={PageSize}&continue={Uri.EscapeDataString(next)}", deed, ct);
            all.AddRange(Http.ListIn(page, "items"));
            next = page["metadata"]?["continue"]?.ToString() ?? "";
        }
        while (next.Length > 0);

        return all;
    }

    /// <returns>The role's rules, and the HTTP status, which tells a missing role from one that Uar may not read.</returns>
    public async Task<(HttpStatusCode Status, List<JsonNode> Rules)> RoleAsync(string name, CancellationToken ct)
    {
        var answer = await Http.SendAsync(HttpMethod.Get, $"{Rbac}/clusterroles/{Escape(name)}", body: null, ct);
        _ = answer.Status is HttpStatusCode.NotFound or HttpStatusCode.Forbidden ? answer : Http.Require(answer, $"show the role {name}");
        if (answer.IsNotFound && answer.Json?["details"]?["name"]?.ToString() != name)
        {
            // A 404 that does not name the role means a wrong address. It must not be read as "no such role".
            throw Http.Refusal(answer, $"show the role {name}");
        }

        return (answer.Status, [.. (answer.Json?["rules"] as JsonArray ?? []).OfType<JsonNode>()]);
    }

    /// <param name="user">Null for Uar itself.</param>
    /// <returns>The cluster's reason for allowing it, which may be empty. Null when it is not allowed.</returns>
    public async Task<string?> WhyAllowedAsync(string? user, string space, Permission asked, CancellationToken ct)
    {
        var (resource, subresource) = (asked.Resource.Split('/')[0], asked.Resource.Split('/').ElementAtOrDefault(1));
        var attributes = new { @namespace = space, asked.Verb, asked.Group, resource, subresource, asked.Name };
        var status = await (user is null
            ? ReviewAsync("selfsubjectaccessreviews", new { resourceAttributes = attributes }, ct)
            : ReviewAsync(
                "subjectaccessreviews", new { resourceAttributes = attributes, user, groups = (string[])["system:authenticated"] }, ct));

        // RBAC reports every binding to a deleted role as a "not found" error, which does not affect this answer.
        return Http.TextIn(status, "allowed") == "true" ? status["reason"]?.ToString() ?? ""
            : status["evaluationError"]?.ToString() is { Length: > 0 } error && !error.Contains("not found", StringComparison.Ordinal)
                ? throw _settings.Outage($"it could not tell what is allowed: {error}")
            : null;
    }

    /// <summary>The roles that Uar's "bind" permission in the namespace lists by name.</summary>
    public async Task<IEnumerable<string>> BindableAsync(string space, CancellationToken ct) =>
        Http.ListIn(await ReviewAsync("selfsubjectrulesreviews", new { @namespace = space }, ct), "resourceRules")
            .Where(rule => Texts(rule, "verbs").Contains("bind")).SelectMany(rule => Texts(rule, "resourceNames"));

    public void Dispose() => Http.Dispose();

    private static void RequireFile(TargetSettings settings, string ending)
    {
        if (settings.Text(ending) is { } file && !File.Exists(file))
        {
            settings.Problem(ending, $"names {file}, which is no file.");
        }
    }

    private async Task<JsonNode> ReviewAsync(string kind, object spec, CancellationToken ct) =>
        Http.Require(await Http.SendAsync(HttpMethod.Post, $"{Reviews}/{kind}", new { spec }, ct), $"answer {kind}").Json?["status"]
            ?? new JsonObject();
}
