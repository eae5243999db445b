using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Tests.Provisioning.Conformance;

/// <summary>
/// Stands in for Entra ID's token endpoint and for Microsoft Graph, as their documentation describes them. Its pages hold two
/// entries, and its reads can lag behind its writes.
/// </summary>
public sealed class FakeEntra : BareTarget
{
    private const string Domain = "@example.edu";

    private readonly TestCertificate _certificate = new();
    private readonly Lock _lock = new();
    private readonly Dictionary<string, JsonObject> _objects = [];
    private readonly Dictionary<string, List<string>> _members = [];
    private readonly Queue<List<string>> _staleReads = [];
    private WebApplication? _app;

    public override string Key => "entra";
    public override Uri Server { get; } = new($"https://127.0.0.1:{FreePort.Next()}");
    public override int MoreThanAPage => 5;

    /// <summary>How many reads of members after a write still show what was there before it.</summary>
    public int Lag { get; set; }

    /// <summary>True to answer the next write with 429 and a pause of one second.</summary>
    public bool Throttles { get; set; }

    public List<string> Writes { get; } = [];

    /// <summary>What the last sign-in proved itself with: <c>client_secret</c> or <c>client_assertion</c>.</summary>
    public string? Credential { get; private set; }

    public override async Task StartAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel(kestrel => kestrel.ConfigureHttpsDefaults(https => https.ServerCertificate = _certificate.Server))
            .UseUrls(Server.AbsoluteUri);
        builder.Services.AddLogging();
        _app = builder.Build();
        _app.Run(async context => await (await AnswerAsync(context)).ExecuteAsync(context));
        await _app.StartAsync();
    }

    public override Dictionary<string, string?> Settings(int port, bool weak = false) => Named(
        ("KIND", "entra"), ("TENANT", "example.edu"), ("CLIENT_ID", weak ? "reader" : "uar"),
        ("SECRET", "client-secret"), ("URL", UrlAt(port)),
        ("LOGIN_URL", UrlAt(port)), ("CA_FILE", _certificate.CaFile), ("USERNAME", "{{ person.username }}" + Domain));

    public override Task<string> AddEntitlementAsync(string name) => Task.FromResult(AddGroup(name, []));

    public string AddGroup(string name, JsonObject fields)
    {
        (fields["displayName"], fields["groupTypes"]) = (name, fields["groupTypes"]?.DeepClone() ?? new JsonArray());
        Change(() => _members[Add("group", fields)] = []);
        return name;
    }

    public override Task AddUserAsync(string username) => Change(() => Add("user", new() { ["userPrincipalName"] = username + Domain }));

    public override Task<IEnumerable<string>> MembersAsync(string entitlement)
    {
        lock (_lock)
        {
            return Task.FromResult<IEnumerable<string>>([.. _members[IdOf(entitlement)].Select(id => NameOf(_objects[id]))]);
        }
    }

    /// <param name="username">Or a group's name.</param>
    public override Task SetMemberAsync(string entitlement, string username, bool isMember) => Change(() =>
    {
        _members[IdOf(entitlement)].Remove(IdOf(username));
        _members[IdOf(entitlement)].AddRange(isMember ? [IdOf(username)] : []);
    });

    public override async Task<string> RenameAsync(string entitlement, string name)
    {
        await Change(() => _objects[IdOf(entitlement)]["displayName"] = name);
        return name;
    }

    public override Task DeleteAsync(string entitlement) => Change(() => _objects.Remove(IdOf(entitlement)));

    public override async ValueTask DisposeAsync()
    {
        await (_app?.DisposeAsync() ?? ValueTask.CompletedTask);
        _certificate.Dispose();
        await base.DisposeAsync();
    }

    private static string NameOf(JsonObject entry) =>
        $"{entry["displayName"] ?? entry["userPrincipalName"]}".Replace(Domain, "", StringComparison.Ordinal);

    private static IResult Error(int status, string code, string message) =>
        Results.Json(new { error = new { code, message } }, statusCode: status);

    private static IResult NotFound() => Error(404, "Request_ResourceNotFound", "Resource does not exist.");

    private static IResult Page(HttpRequest request, IEnumerable<JsonObject> all)
    {
        var skipped = int.TryParse(request.Query["$skiptoken"], out var number) ? number : 0;
        var rest = all.Skip(skipped).ToList();
        var page = new JsonObject { ["value"] = new JsonArray([.. rest.Take(2).Select(entry => entry.DeepClone())]) };
        if (rest.Count > 2)
        {
            page["@odata.nextLink"] =
                $"https://{request.Host}{request.Path}{request.QueryString.Value!.Split("&$skiptoken")[0]}&$skiptoken={skipped + 2}";
        }

        return Results.Json(page);
    }

    private Task Change(Action change)
    {
        lock (_lock)
        {
            change();
            return Task.CompletedTask;
        }
    }

    private string Add(string type, JsonObject entry)
    {
        (entry["id"], entry["@odata.type"]) = ($"{Guid.NewGuid()}", $"#microsoft.graph.{type}");
        _objects[$"{entry["id"]}"] = entry;
        return $"{entry["id"]}";
    }

    private string IdOf(string name) => _objects.Single(each => NameOf(each.Value) == name).Key;

    private async Task<IResult> AnswerAsync(HttpContext context)
    {
        var request = context.Request;
        if (request.Path == "/example.edu/oauth2/v2.0/token")
        {
            var form = await request.ReadFormAsync();
            Credential = form.ContainsKey("client_assertion") ? "client_assertion" : form["client_secret"] == "client-secret"
                ? "client_secret"
                : null;
            return Credential is not null && form["grant_type"] == "client_credentials"
                && form["scope"] == $"https://{request.Host}/.default"
                ? Results.Json(new { token_type = "Bearer", expires_in = 3599, access_token = $"token-of-{form["client_id"]}" })
                : Results.Json(new { error = "invalid_client", error_description = "AADSTS7000215: Invalid client secret provided." },
                    statusCode: 401);
        }

        var body = request.Method == HttpMethods.Post ? await request.ReadFromJsonAsync<JsonObject>() : null;
        var (token, path) = ($"{request.Headers.Authorization}", request.Path.Value!.Split('/')[1..]);
        lock (_lock)
        {
            return !token.StartsWith("Bearer token-of-", StringComparison.Ordinal) ? Error(
                401, "InvalidAuthenticationToken", "Access token is empty.")
                : path[0] != "v1.0" || (path.Length > 2 && !_objects.ContainsKey(path[2])) ? NotFound()
                : request.Method == HttpMethods.Get ? Read(request, path[1..])
                : token != "Bearer token-of-uar" ? Error(
                    403, "Authorization_RequestDenied", "Insufficient privileges to complete the operation.")
                : Write(context, path[1..], body);
        }
    }

    private IResult Read(HttpRequest request, string[] path)
    {
        IEnumerable<string> Below(string id) => _members.GetValueOrDefault(id, []).SelectMany(inner => Below(inner).Prepend(inner));
        switch (path)
        {
            case [_, var id]:
                return Results.Json(_objects[id]);
            case ["groups", var id, "members"]:
                return Page(request, (_staleReads.TryDequeue(out var stale) ? stale : _members[id]).Select(member => _objects[member]));
            case ["groups", var id, "transitiveMembers"]:
                return Page(request, Below(id).Distinct().Select(member => _objects[member]));
        }

        const string Text = "'(?<text>(?:[^']|'')*)'";
        var filter = Regex.Match(
            $"{request.Query["$filter"]}", $@"^(?:(?<field>\w+) eq {Text}|(?<starts>startswith)\((?<field>\w+),{Text}\)|)$");
        var (field, text) = (filter.Groups["field"].Value, filter.Groups["text"].Value.Replace("''", "'", StringComparison.Ordinal));
        return !filter.Success ? Error(400, "BadRequest", "Invalid filter clause.") : Page(request, _objects.Values
            .Where(entry => $"{entry["@odata.type"]}s" == $"#microsoft.graph.{path[0]}")
            .Where(entry => field == "" || $"{entry[field]}".Equals(text, StringComparison.OrdinalIgnoreCase)
                || (filter.Groups["starts"].Success && $"{entry[field]}".StartsWith(text, StringComparison.OrdinalIgnoreCase))));
    }

    private IResult Write(HttpContext context, string[] path, JsonObject? body)
    {
        if (Throttles)
        {
            (Throttles, context.Response.Headers.RetryAfter) = (false, "1");
            return Error(429, "TooManyRequests", "Please retry again later.");
        }

        Writes.Add(context.Request.Method);
        var members = _members[path[1]];
        Enumerable.Range(0, Lag).ToList().ForEach(_ => _staleReads.Enqueue([.. members]));
        switch (path)
        {
            case ["groups", _, "members", "$ref"] when $"{body?["@odata.id"]}".Split("/v1.0/directoryObjects/") is [_, var id]:
                var isNew = !members.Contains(id);
                members.AddRange(isNew ? [id] : []);
                return isNew ? Results.NoContent() : Error(400, "Request_BadRequest", "One or more added object references already exist.");
            case ["groups", _, "members", var id, "$ref"]:
                return members.Remove(id) ? Results.NoContent()
                    : _objects.ContainsKey(id) ? Error(400, "Request_BadRequest", "One or more removed object references do not exist.")
                    : NotFound();
            case ["groups", _, "members", var id]:
                // As in Graph, this deletes the user.
                return _objects.Remove(id) ? Results.NoContent() : NotFound();
            default:
                return Error(400, "BadRequest", "Unsupported request.");
        }
    }
}
