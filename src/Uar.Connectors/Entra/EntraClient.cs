using System.Net;
using System.Text.Json.Nodes;
using Uar.Connectors.Targets;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;
using static Uar.Connectors.Targets.JsonApi;

namespace Uar.Connectors.Entra;

/// <summary>Gives groups in Entra ID, through Microsoft Graph.</summary>
[TargetKind("entra")]
internal sealed class EntraClient : ITargetClient
{
    private const string UserFields = "$select=id,userPrincipalName";

    private static readonly TimeSpan UsualLag = TimeSpan.FromSeconds(10);

    private readonly TargetSettings _settings;
    private readonly Uri _graph;
    private readonly EntraTokens _tokens;
    private readonly JsonApi _api;

    public EntraClient(TargetSettings settings)
    {
        (_settings, _graph) =
            (settings, new Uri(settings.WebUrl("URL", "Microsoft Graph's address", "https://graph.microsoft.com"), "/v1.0/"));
        _tokens = new EntraTokens(settings, _graph);
        _api = new JsonApi(settings, () => Connect(settings, _graph), Bearer(_tokens.GetAsync), json =>
            (json["error"] as JsonObject)?["message"]?.ToString());
        if (settings.Text("USERNAME") is null)
        {
            settings.Read.Warn(
                settings.NameOf("USERNAME"), "is not set. Entra ID knows people by names such as {{ person.username }}@example.edu.");
        }
    }

    public Task CheckAsync(CancellationToken ct) => _api.GetAsync("groups?$top=1&$select=id", "list its groups", ct);

    public async Task CheckRightsAsync(FoundEntitlement entitlement, CancellationToken ct)
    {
        await _api.GetAsync($"users?$top=1&{UserFields}", "list its users", ct);
        await RemoveAsync(entitlement, Guid.NewGuid().ToString(), ct);
    }

    /// <summary>Graph's plain queries match only the start of a name.</summary>
    public async Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct)
    {
        var filter = text.Length == 0 ? null : $"&$filter={Escape($"startswith(displayName,{Quote(text)})")}";
        var page = await _api.GetAsync($"groups?$select=id,displayName&$top=50{filter}", "list its groups", ct);
        return [.. _api.ListIn(page, "value").Select(GroupOf).GroupBy(group => group.Name)
            .SelectMany(namesakes => namesakes.Count() == 1 ? [namesakes.Key] : namesakes.Select(group => group.Id))];
    }

    public async Task<FoundEntitlement?> FindAsync(string name, CancellationToken ct) => Guid.TryParse(name, out var id)
        ? await FollowAsync(new FoundEntitlement(id.ToString(), name), ct)
        : await ListAsync($"groups?$select=id,displayName&$filter={Escape($"displayName eq {Quote(name)}")}", "list its groups", ct) switch
        {
            [] => null,
            [var only] => GroupOf(only),
            _ => throw new StepFailedException($"{_settings.Title} has several groups named {name}. Give the group's object id."),
        };

    public async Task<FoundEntitlement?> FollowAsync(FoundEntitlement known, CancellationToken ct) =>
        await _api.FindAsync($"groups/{Escape(known.Id)}?$select=id,displayName", $"show {known.Name}", ct) is { } group
            ? GroupOf(group)
            : null;

    public async Task<string?> ObjectionToAsync(FoundEntitlement entitlement, CancellationToken ct)
    {
        const string Fields = "$select=groupTypes,isAssignableToRole,mailEnabled,onPremisesSyncEnabled";
        var group = await _api.GetAsync($"groups/{Escape(entitlement.Id)}?{Fields}", $"show {entitlement.Name}", ct);
        var types = _api.ListIn(group, "groupTypes").ConvertAll(type => type.ToString());
        return (bool?)group["isAssignableToRole"] == true ? "it can hold roles, and so power over the tenant"
            : (bool?)group["onPremisesSyncEnabled"] == true ? "it is synced from Active Directory, so give the group there"
            : types.Contains("DynamicMembership") ? "a rule decides who is in it"
            : (bool?)group["mailEnabled"] == true && !types.Contains("Unified") ? "only Exchange can change a mail-enabled group"
            : null;
    }

    public async Task<IReadOnlyList<Member>?> MembersAsync(FoundEntitlement entitlement, CancellationToken ct)
    {
        var direct = await MembersAsync(entitlement, "members", ct);
        var all = direct.Exists(each => IsA("group", each)) ? await MembersAsync(entitlement, "transitiveMembers", ct) : [];
        return [.. direct.Where(each => IsA("user", each)).Select(MemberOf),
            .. all.Where(each => IsA("user", each)).Select(each => MemberOf(each) with { IsIndirect = true })];

        Member MemberOf(JsonNode user) => new(_api.TextIn(user, "id"), user["userPrincipalName"]?.ToString());
    }

    public async Task<FoundUser?> FindUserAsync(string username, CancellationToken ct) =>
        await ListAsync($"users?{UserFields}&$filter={Escape($"userPrincipalName eq {Quote(username)}")}", "list its users", ct) is [var user]
            ? UserOf(user)
            : null;

    public async Task<FoundUser?> FollowUserAsync(string id, CancellationToken ct) =>
        await _api.FindAsync($"users/{Escape(id)}?{UserFields}", "show an account", ct) is { } user ? UserOf(user) : null;

    /// <summary>
    /// Reads the member list, because Graph's own membership check counts nested members too and so could not confirm a removal.
    /// </summary>
    public async Task<Seen> LookAsync(FoundEntitlement entitlement, string member, Wanted wanted, CancellationToken ct) =>
        (await MembersAsync(entitlement, ct))!.FirstOrDefault(each => each.Value == member) switch
        {
            null => new Seen(IsHeld: false),
            { IsIndirect: false } => new Seen(IsHeld: true),
            var nested =>
                new Seen(IsHeld: false, $"{nested.Username} is still in {entitlement.Name} through another group. Change that one there."),
        };

    public async Task GiveAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct)
    {
        var reference = new Dictionary<string, string> { ["@odata.id"] = $"{_graph}directoryObjects/{Guid.Parse(member)}" };
        var answer = await _api.SendAsync(HttpMethod.Post, $"groups/{Escape(entitlement.Id)}/members/$ref", reference, ct);

        // 400 and 404 can also mean "a member already" or "too new for this replica", so only a read can tell.
        var isUnclear = answer.Status is HttpStatusCode.BadRequest or HttpStatusCode.NotFound;
        var deed = $"add a member to {entitlement.Name}";
        _ = isUnclear ? answer : _api.Require(answer, deed);
        if (!await ShowsAsync(entitlement, member, isHeld: true, ct) && isUnclear)
        {
            throw answer.Json?.ToString().Contains("exist", StringComparison.Ordinal) == true
                ? _settings.Outage($"its replicas do not agree on {entitlement.Name} yet")
                : _api.Refusal(answer, deed);
        }
    }

    public async Task TakeAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct)
    {
        await RemoveAsync(entitlement, member, ct);
        await ShowsAsync(entitlement, member, isHeld: false, ct);
    }

    public void Dispose()
    {
        _api.Dispose();
        _tokens.Dispose();
    }

    private static string Quote(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";

    private static bool IsA(string type, JsonNode entry) => entry["@odata.type"]?.ToString() == $"#microsoft.graph.{type}";

    private FoundEntitlement GroupOf(JsonNode group) => new(_api.TextIn(group, "id"), _api.TextIn(group, "displayName"));

    private FoundUser UserOf(JsonNode user) => new(_api.TextIn(user, "id"), _api.TextIn(user, "userPrincipalName"));

    /// <summary>Without the closing /$ref this call would delete the user.</summary>
    private async Task RemoveAsync(FoundEntitlement entitlement, string member, CancellationToken ct)
    {
        var answer = await _api.SendAsync(
            HttpMethod.Delete, $"groups/{Escape(entitlement.Id)}/members/{Guid.Parse(member)}/$ref", body: null, ct);
        var wasGone = answer.IsNotFound
            || (answer.Status == HttpStatusCode.BadRequest
                && $"{answer.Json}".Contains("references do not exist", StringComparison.Ordinal));
        _ = wasGone ? answer : _api.Require(answer, $"remove a member from {entitlement.Name}");
    }

    private Task<bool> ShowsAsync(FoundEntitlement entitlement, string member, bool isHeld, CancellationToken ct) => ReadLag.PollUntilAsync(
        async () => (await MembersAsync(entitlement, "members", ct)).Exists(each => each["id"]?.ToString() == member) == isHeld,
        UsualLag, ct);

    private Task<List<JsonNode>> MembersAsync(FoundEntitlement group, string relation, CancellationToken ct) =>
        ListAsync($"groups/{Escape(group.Id)}/{relation}?{UserFields}&$top=999", $"show the members of {group.Name}", ct);

    private async Task<List<JsonNode>> ListAsync(string path, string deed, CancellationToken ct)
    {
        var all = new List<JsonNode>();
        for (var next = path; next is not null;)
        {
            var page = await _api.GetAsync(next, deed, ct);
            all.AddRange(_api.ListIn(page, "value"));

            // The token must go to no other host.
            next = page["@odata.nextLink"]?.ToString() is not { } link ? null
                : link.StartsWith(_graph.AbsoluteUri, StringComparison.OrdinalIgnoreCase) ? link
                : throw _settings.Outage("its next page lies at another address");
        }

        return all;
    }
}
