using System.Net;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Uar.Connectors.Targets;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;
using static Uar.Connectors.Targets.JsonApi;

namespace Uar.Connectors.Scim;

/// <summary>Gives groups in a service that speaks SCIM 2.0.</summary>
[TargetKind("scim")]
internal sealed class ScimClient : IAccountMaker
{
    private const string MediaType = "application/scim+json";
    private const string MadeFor = "uar:";
    private const int PageSize = 100;
    private const int MostSearched = 2000;

    private readonly JsonApi _api;
    private readonly Dialect _dialect;

    public ScimClient(TargetSettings settings)
    {
        var (url, token) = (settings.WebUrl("URL", "the address below which /Users and /Groups lie"), settings.Token("the bearer token"));
        _api = new JsonApi(settings, () => Connect(settings, url), Bearer(_ => Task.FromResult(token)), json => json["detail"]?.ToString());
        _dialect = settings.Read.Choice(
            settings.NameOf("DIALECT"), ("standard", Dialect.Standard), ("value-list", Dialect.ValueList), ("aws", Dialect.Aws))
            ?? (url.Host.EndsWith(".amazonaws.com", StringComparison.Ordinal) || url.Host.EndsWith(".api.aws", StringComparison.Ordinal)
                ? Dialect.Aws
                : Dialect.Standard);
    }

    private enum Dialect
    {
        Standard,

        /// <summary>A removal names the member as its value, not in its path.</summary>
        ValueList,

        /// <summary>Removes members like <see cref="ValueList"/>, and cannot list a group's members.</summary>
        Aws,
    }

    public Task CheckAsync(CancellationToken ct) => PageAsync("Groups?count=1&excludedAttributes=members", ct);

    public Task CheckRightsAsync(FoundEntitlement entitlement, CancellationToken ct) =>
        TakeAsync(entitlement, Guid.NewGuid().ToString(), new Seen(IsHeld: false), ct);

    /// <summary>Not every service can filter by a part of a name, so the groups are read page by page.</summary>
    public async Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct)
    {
        // Some services repeat their first page past the end.
        var names = new List<string>();
        for (var total = 1; names.Count < Math.Min(total, MostSearched);)
        {
            (var groups, total) = await PageAsync($"Groups?excludedAttributes=members&startIndex={names.Count + 1}&count={PageSize}", ct);
            names.AddRange(groups.Select(group => _api.TextIn(group, "displayName")));
            total = groups.Count == 0 ? 0 : total;
        }

        return [.. names.Distinct().Where(name => name.Contains(text, StringComparison.OrdinalIgnoreCase))];
    }

    public async Task<FoundEntitlement?> FindAsync(string name, CancellationToken ct) =>
        GroupOf(await OnlyAsync("Groups", "displayName", name, ct));

    public async Task<FoundEntitlement?> FollowAsync(FoundEntitlement known, CancellationToken ct) =>
        GroupOf(await _api.FindAsync($"Groups/{Escape(known.Id)}?excludedAttributes=members", $"show {known.Name}", ct));

    /// <summary>SCIM does not say what a group may do.</summary>
    public Task<string?> ObjectionToAsync(FoundEntitlement entitlement, CancellationToken ct) => Task.FromResult<string?>(null);

    public async Task<IReadOnlyList<Member>?> MembersAsync(FoundEntitlement entitlement, CancellationToken ct)
    {
        if (_dialect == Dialect.Aws)
        {
            return null;
        }

        var members = new List<Member>();
        await Nesting.ReachAsync([entitlement.Id], async groups =>
        {
            var inner = new List<string>();
            foreach (var id in groups)
            {
                var group = await _api.FindAsync($"Groups/{Escape(id)}", $"show the members of {entitlement.Name}", ct);
                var isGroup = (group?["members"] is null ? [] : _api.ListIn(group, "members"))
                    .ToLookup(each => each["type"]?.ToString() == "Group", each => _api.TextIn(each, "value"));
                members.AddRange(isGroup[false].Select(value => new Member(value, Username: null) { IsIndirect = id != entitlement.Id }));
                inner.AddRange(isGroup[true]);
            }

            return inner;
        });
        return members;
    }

    public async Task<FoundUser?> FindUserAsync(string username, CancellationToken ct) =>
        UserOf(await OnlyAsync("Users", "userName", username, ct));

    public async Task<FoundUser?> FollowUserAsync(string id, CancellationToken ct) =>
        UserOf(await _api.FindAsync($"Users/{Escape(id)}", "show an account", ct));

    public async Task<Seen> LookAsync(FoundEntitlement entitlement, string member, Wanted wanted, CancellationToken ct)
    {
        if (await MembersAsync(entitlement, ct) is not { } members)
        {
            // AWS answers the filter with 404 for an account that has been deleted.
            var filter = $"id eq {Quote(entitlement.Id)} and members eq {Quote(member)}";
            return new Seen(
                await FollowUserAsync(member, ct) is not null && (await PageAsync($"Groups?filter={Escape(filter)}", ct)).Items.Count > 0);
        }

        var ways = members.Where(each => each.Value == member).ToList();
        return new Seen(
            ways.Exists(way => !way.IsIndirect),
            ways.Exists(way => way.IsIndirect)
                ? $"They are still in {entitlement.Name} through another group. Change that one there."
                : null);
    }

    public async Task GiveAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct) => _api.Require(
        await PatchAsync(
            $"Groups/{Escape(entitlement.Id)}", new { op = "add", path = "members", value = new[] { new { value = member } } }, ct),
        $"add a member to {entitlement.Name}");

    /// <summary>Both forms name the member. The path "members" without one would empty the group.</summary>
    public async Task TakeAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct)
    {
        ArgumentException.ThrowIfNullOrEmpty(member);
        object removal = _dialect == Dialect.Standard
            ? new { op = "remove", path = $"members[value eq {Quote(member)}]" }
            : new { op = "remove", path = "members", value = new[] { new { value = member } } };
        var answer = await PatchAsync($"Groups/{Escape(entitlement.Id)}", removal, ct);
        if (seen.IsHeld || answer.Status is not (HttpStatusCode.BadRequest or HttpStatusCode.NotFound))
        {
            _api.Require(answer, $"remove a member from {entitlement.Name}");
        }
    }

    public async Task MakeUserAsync(string username, Person person, PosixIds ids, CancellationToken ct)
    {
        var name = PersonName.Parse(person.Name);
        var user = new JsonObject
        {
            ["schemas"] = new JsonArray("urn:ietf:params:scim:schemas:core:2.0:User"),
            ["userName"] = username,
            ["externalId"] = MadeFor + person.Id,
            ["displayName"] = person.Name,
            ["name"] = new JsonObject { ["givenName"] = name.Given ?? person.Name, ["familyName"] = name.Family ?? person.Name },
            ["active"] = true,
        };
        if (person.Email is not null)
        {
            user["emails"] = new JsonArray(new JsonObject { ["value"] = person.Email, ["type"] = "work", ["primary"] = true });
        }

        _api.Require(await _api.SendAsync(HttpMethod.Post, "Users", user, ct, MediaType), $"make the account {username}");
    }

    public async Task SetLockedAsync(FoundUser user, bool locked, CancellationToken ct) => _api.Require(
        await PatchAsync($"Users/{Escape(user.Key)}", new { op = "replace", path = "active", value = !locked }, ct),
        $"{(locked ? "deactivate" : "activate")} {user.Name}");

    public void Dispose() => _api.Dispose();

    /// <summary>A value in a filter is a JSON string.</summary>
    private static string Quote(string text) => $"\"{JsonEncodedText.Encode(text, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";

    private FoundEntitlement? GroupOf(JsonNode? group) =>
        group is null ? null : new(_api.TextIn(group, "id"), _api.TextIn(group, "displayName"));

    private FoundUser? UserOf(JsonNode? user) => user is null ? null : new FoundUser(_api.TextIn(user, "id"), _api.TextIn(user, "userName"))
    {
        MadeFor = user["externalId"]?.ToString() is { } tag && tag.StartsWith(MadeFor, StringComparison.Ordinal)
            ? tag[MadeFor.Length..]
            : null,
        IsLocked = user["active"]?.GetValueKind() == JsonValueKind.False,
    };

    /// <summary>The name is compared again, as some services ignore a filter that they do not understand.</summary>
    private async Task<JsonNode?> OnlyAsync(string kind, string attribute, string name, CancellationToken ct) =>
        (await PageAsync($"{kind}?excludedAttributes=members&filter={Escape($"{attribute} eq {Quote(name)}")}", ct)).Items
            .FindAll(each => name.Equals(each[attribute]?.ToString(), StringComparison.OrdinalIgnoreCase)) switch
        {
            [] => null,
            [var only] => only,
            _ => throw new StepFailedException($"Several of the target's {kind.ToLowerInvariant()} are named {name}. Rename all but one."),
        };

    private async Task<(List<JsonNode> Items, int Total)> PageAsync(string path, CancellationToken ct)
    {
        var page = await _api.GetAsync(path, $"list its {path.Split('?')[0].ToLowerInvariant()}", ct);
        return _api.TextIn(page, "totalResults") == "0" ? ([], 0) : (_api.ListIn(page, "Resources"), (int)page["totalResults"]!);
    }

    private Task<JsonAnswer> PatchAsync(string path, object operation, CancellationToken ct) => _api.SendAsync(
        HttpMethod.Patch,
        path,
        new Dictionary<string, object[]> { ["schemas"] = ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], ["Operations"] = [operation] },
        ct,
        MediaType);
}
