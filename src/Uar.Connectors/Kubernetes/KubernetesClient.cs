using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Uar.Connectors.Targets;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;
using static Uar.Connectors.Kubernetes.KubernetesApi;

namespace Uar.Connectors.Kubernetes;

/// <summary>Gives a ClusterRole in one namespace. Each person gets a RoleBinding of their own, so no write can drop another's.</summary>
[TargetKind("kubernetes")]
internal sealed partial class KubernetesClient(TargetSettings settings) : ITargetClient
{
    private const int MostNamespacesSearched = 10;

    private static readonly TimeSpan AuthorizerLag = TimeSpan.FromSeconds(2);
    private static readonly string[] Writes = ["*", "create", "update", "patch", "delete", "deletecollection", "bind", "escalate"];
    private static readonly string[] RbacResources = ["*", "roles", "rolebindings", "clusterroles", "clusterrolebindings"];

    private readonly KubernetesApi _api = new(settings);
    private readonly string _prefix = settings.Text("USER_PREFIX") ?? "";

    public Task CheckAsync(CancellationToken ct) => _api.WhyAllowedAsync("uar-check", "default", new("get", "", "pods"), ct);

    public async Task CheckRightsAsync(FoundEntitlement entitlement, CancellationToken ct)
    {
        var missing = new List<string>();
        foreach (var verb in (string[])["get", "list", "create", "patch", "delete"])
        {
            missing.AddRange(await _api.WhyAllowedAsync(user: null, Split(entitlement).Space, new(verb, RbacGroup, "rolebindings"),
                ct) is null ? [verb] : []);
        }

        if (missing.Count > 0)
        {
            throw new StepFailedException(
                $"{settings.Title} does not let Uar {string.Join(", ", missing)} rolebindings in {Split(entitlement).Space}.");
        }
    }

    /// <summary>
    /// Suggests namespace/role pairs. If Uar may not list namespaces, the text before the slash is used as the namespace.
    /// </summary>
    public async Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct)
    {
        var (typed, found) = (text.Split('/')[0], new List<string>());
        var listed = await _api.WhyAllowedAsync(user: null, space: "", new("list", "", "namespaces"), ct) is null
            ? [typed]
            : (await _api.ListAsync("api/v1/namespaces", "list its namespaces", ct))
                .ConvertAll(each => _api.Http.TextIn(each["metadata"], "name"));
        foreach (var space in listed.Where(space => space.Length > 0)
            .OrderByDescending(space => space.Contains(typed, StringComparison.Ordinal))
            .Take(MostNamespacesSearched))
        {
            found.AddRange((await _api.BindableAsync(space, ct)).Select(role => $"{space}/{role}"));
        }

        return [.. found.Distinct().Where(name => name.Contains(text, StringComparison.OrdinalIgnoreCase))];
    }

    public async Task<FoundEntitlement?> FindAsync(string name, CancellationToken ct) => !Name().IsMatch(name)
        ? throw new StepFailedException($"At Kubernetes, give a namespace and a ClusterRole, such as lab/view. '{name}' is not that.")
        : (await _api.RoleAsync(name.Split('/')[1], ct)).Status == HttpStatusCode.NotFound ? null : new FoundEntitlement(name, name);

    /// <summary>
    /// Why the role must not be given, or null. Kubernetes would let Uar pass on its own rights without "bind", but that permission is
    /// required here, because it lists the roles on offer.
    /// </summary>
    public async Task<string?> ObjectionToAsync(FoundEntitlement entitlement, CancellationToken ct)
    {
        var (space, role) = Split(entitlement);
        var (status, rules) = await _api.RoleAsync(role, ct);
        var managesRoles = role is "admin" or "cluster-admin" || rules.Exists(rule => Texts(rule, "verbs").Intersect(Writes).Any()
            && Texts(rule, "apiGroups").Intersect(["*", RbacGroup]).Any() && Texts(rule, "resources").Intersect(RbacResources).Any());
        return status == HttpStatusCode.NotFound ? "the cluster has no such role"
            : managesRoles ? "its holders could hand out roles themselves"
            : space.StartsWith("kube-", StringComparison.Ordinal) ? "that namespace is the cluster's own"
            : await _api.WhyAllowedAsync(user: null, space, new("bind", RbacGroup, "clusterroles", role), ct) is null
                ? $"the cluster does not let Uar bind that role in {space}"
                : status == HttpStatusCode.Forbidden && !(await _api.BindableAsync(space, ct)).Contains(role)
                    ? "Uar may not read that role, and its right to bind does not name it"
                : null;
    }

    public async Task<IReadOnlyList<Member>?> MembersAsync(FoundEntitlement entitlement, CancellationToken ct) =>
    [
        .. from binding in await _api.ListAsync(BindingsOf(entitlement), $"list the bindings in {Split(entitlement).Space}", ct)
           from user in UsersOf(binding, entitlement)
           select new Member(user, user.StartsWith(_prefix, StringComparison.Ordinal) ? user[_prefix.Length..] : user)
           {
               IsIndirect = _api.Http.TextIn(binding["metadata"], "name") != BindingName(entitlement, user),
           },
    ];

    public Task<FoundUser?> FindUserAsync(string username, CancellationToken ct) =>
        (_prefix + username).StartsWith("system:", StringComparison.Ordinal)
            ? throw new StepFailedException($"{settings.Title} keeps names such as {_prefix}{username} for itself.")
            : Task.FromResult<FoundUser?>(new FoundUser(Id: null, _prefix + username));

    public async Task<Seen> LookAsync(FoundEntitlement entitlement, string member, Wanted wanted, CancellationToken ct)
    {
        var binding = await _api.Http.FindAsync(BindingOf(entitlement, member), "show a binding", ct);
        if (wanted == Wanted.Present)
        {
            return new Seen(
                binding is not null && UsersOf(binding, entitlement).Contains(member) && await IsAllowedAsync(entitlement, member, ct));
        }

        if (binding is not null)
        {
            return new Seen(IsHeld: true);
        }

        // Access through another of Uar's bindings belongs to another grant, so it is not reported.
        var reasons = await WhyStillAllowedAsync(entitlement, member, ct);
        return new Seen(
            reasons.Exists(reason => reason.Contains(BindingName(entitlement, member), StringComparison.Ordinal)),
            reasons.Find(reason => !OurBinding().IsMatch(reason)) is { } other
                ? $"{member} is still allowed what {entitlement.Name} gives. Take that away in the cluster, which says: {other}"
                : null);
    }

    public async Task GiveAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct)
    {
        var binding = new
        {
            apiVersion = $"{RbacGroup}/v1",
            kind = "RoleBinding",
            metadata = new
            {
                name = BindingName(entitlement, member),
                labels = new Dictionary<string, string> { ["app.kubernetes.io/managed-by"] = "uar" },
            },
            roleRef = new { apiGroup = RbacGroup, kind = "ClusterRole", name = Split(entitlement).Role },
            subjects = new[] { new { apiGroup = RbacGroup, kind = "User", name = member } },
        };

        // Only Uar manages this binding, so a forced apply overwrites only changes that others should not have made.
        var path = $"{BindingOf(entitlement, member)}?fieldManager=uar&force=true";
        _api.Http.Require(
            await _api.Http.SendAsync(HttpMethod.Patch, path, binding, ct, "application/apply-patch+yaml"), $"bind {entitlement.Name}");
        await ReadLag.PollUntilAsync(() => IsAllowedAsync(entitlement, member, ct), AuthorizerLag, ct);
    }

    public async Task TakeAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct)
    {
        var answer = await _api.Http.SendAsync(HttpMethod.Delete, BindingOf(entitlement, member), body: null, ct);
        _ = answer.IsNotFound ? answer : _api.Http.Require(answer, $"delete a binding of {entitlement.Name}");
        await ReadLag.PollUntilAsync(async () => !(await LookAsync(entitlement, member, Wanted.Absent, ct)).IsHeld, AuthorizerLag, ct);
    }

    public void Dispose() => _api.Dispose();

    private static (string Space, string Role) Split(FoundEntitlement entitlement) =>
        (entitlement.Id.Split('/')[0], entitlement.Id.Split('/')[1]);

    private static string BindingsOf(FoundEntitlement entitlement) => $"{Rbac}/namespaces/{Split(entitlement).Space}/rolebindings";

    private static string BindingOf(FoundEntitlement entitlement, string member) =>
        $"{BindingsOf(entitlement)}/{BindingName(entitlement, member)}";

    private static string BindingName(FoundEntitlement entitlement, string member) =>
        $"uar-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{entitlement.Id}\n{member}")), 0, 16)}";

    private static IEnumerable<string> UsersOf(JsonNode binding, FoundEntitlement entitlement) =>
        from subject in binding["subjects"] as JsonArray ?? []
        where $"{binding["roleRef"]?["kind"]}/{binding["roleRef"]?["name"]}" == $"ClusterRole/{Split(entitlement).Role}"
            && $"{subject["kind"]}" == "User"
        select $"{subject["name"]}";

    /// <summary>Each verb of each rule, on the rule's first resource.</summary>
    private static List<Permission> PermissionsOf(List<JsonNode> rules) =>
    [
        .. from rule in rules
           from resource in Texts(rule, "resources").Take(1)
           from verb in Texts(rule, "verbs")
           select new Permission(
               verb, Texts(rule, "apiGroups").FirstOrDefault(""), resource, Texts(rule, "resourceNames").FirstOrDefault()),
    ];

    [GeneratedRegex(@"^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?/[A-Za-z0-9][A-Za-z0-9:._-]*\z")]
    private static partial Regex Name();

    [GeneratedRegex("RoleBinding \"uar-[0-9a-f]{32}/")]
    private static partial Regex OurBinding();

    private async Task<bool> IsAllowedAsync(FoundEntitlement entitlement, string member, CancellationToken ct)
    {
        var (status, rules) = await _api.RoleAsync(Split(entitlement).Role, ct);
        return status != HttpStatusCode.NotFound
            && (PermissionsOf(rules) is not [var first, ..]
                || await _api.WhyAllowedAsync(member, Split(entitlement).Space, first, ct) is not null);
    }

    /// <returns>The cluster's reasons, if it still allows all that the role does. Otherwise none.</returns>
    private async Task<List<string>> WhyStillAllowedAsync(FoundEntitlement entitlement, string member, CancellationToken ct)
    {
        var (space, role) = Split(entitlement);
        var (status, rules) = await _api.RoleAsync(role, ct);
        if (status == HttpStatusCode.Forbidden)
        {
            // Uar may not read this role's rules, so it tests the most common permission (get pods) and looks for other bindings to the
            // role.
            var reason = await _api.WhyAllowedAsync(member, space, new("get", "", "pods"), ct);
            return reason?.Contains($"of ClusterRole \"{role}\"", StringComparison.Ordinal) == true ? [reason]
                : (await MembersAsync(entitlement, ct))!.Any(each => each.Value == member) ? [$"another binding in {space} gives that role"]
                : [];
        }

        var reasons = new List<string>();
        foreach (var permission in PermissionsOf(rules))
        {
            if (await _api.WhyAllowedAsync(member, space, permission, ct) is not { } reason)
            {
                return [];
            }

            reasons.Add(reason);
        }

        return reasons;
    }
}
