using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Targets;
using Uar.Workflows.Forms;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Catalogue;

/// <summary>What is null stays as it is; an empty description, workflow, longest duration or VPN portal is cleared.</summary>
/// <param name="Key">Used only for a new resource.</param>
/// <param name="LongestDuration">In words or ISO 8601.</param>
/// <param name="MakeGroups">Makes the groups that the directory does not have yet, instead of refusing them.</param>
/// <param name="Entitlements">
/// All that the resource gives, groups included. If <c>groups</c> is given too, the groups here are ignored.
/// </param>
/// <param name="Policy">Replaces the whole policy.</param>
/// <param name="Confirm">Needed for a policy that would end someone's access.</param>
public sealed record ResourceChanges(
    string? Key = null,
    string? Name = null,
    string? Description = null,
    string? Workflow = null,
    IReadOnlyList<string?>? Groups = null,
    IReadOnlyList<string?>? Approvers = null,
    string? LongestDuration = null,
    string? VpnPortal = null,
    bool? ApprovesAutomatically = null,
    bool? RemovesExtraMembers = null,
    bool? Retired = null,
    bool MakeGroups = false,
    IReadOnlyList<NamedEntitlement?>? Entitlements = null,
    IReadOnlyList<string?>? Owners = null,
    ResourcePolicy? Policy = null,
    bool Confirm = false,
    string? AccountFolder = null)
{
    /// <summary>How many ending grants the admin was shown. The confirmation is void if that number has changed.</summary>
    [JsonIgnore]
    public int? ConfirmedCount { get; init; }


}

/// <summary>Adds or changes a resource. Its grants follow a change of what it gives, and keep their ends.</summary>
[Scoped]
public sealed partial class SaveResource(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    IDirectory directory,
    DefinitionStore definitions,
    ResourceGroups groups,
    DirectoryGroups bound,
    ResourceEntitlements entitlements,
    AudienceReader audiences,
    PolicyReader policies,
    PolicyEnforcer enforcer,
    WorkflowProof proof,
    ResourcePresenter presenter,
    WaitingJobs later,
    AuditLog audit,
    TimeProvider clock)
{
    public const string Ends = "ends";

    private const int MostEntries = ResourcePolicy.MostEntries;

    /// <param name="key">Null for a new resource.</param>
    public Task<ResourceView> RunAsync(string? key, ResourceChanges changes, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            await gate.RequireAsync(Actions.Manage, key is null ? Target.All(Kinds.Resource) : new Target(Kinds.Resource, key), ct);
            return await SaveAsync(key, changes, ct);
        },
        ct);

    public static string FingerprintOf(ResourcePolicy? written) => Secrets.Hash(StoredJson.Write(written ?? ResourcePolicy.None));

    /// <summary>Refuses a form, approvers or a duration that no new resource could have. It stores nothing.</summary>
    internal async Task<Resource> CheckAsync(ResourceChanges changes, CancellationToken ct)
    {
        var resource = new Resource { Key = "", Name = "Any" };
        Describe(resource, changes, clock.GetUtcNow());
        await SetWorkflowAsync(resource, changes.Workflow, ct);
        await SetPeopleAsync(resource, changes, ct);
        await proof.RequireServedAsync(resource, before: null, ct);
        return resource;
    }

    /// <summary>Runs inside the caller's unit of work. The caller has checked permission.</summary>
    internal async Task<ResourceView> SaveAsync(string? key, ResourceChanges changes, CancellationToken ct)
    {
        var (errors, newKey) = (new FieldErrors(), "");
        await errors.CheckAsync(async () => newKey = key ?? await FreeKeyAsync(changes.Key, ct));
        var resource = key is null
            ? db.Resources.Add(new Resource { Key = newKey, Name = "" }).Entity
            : await db.Resources.FindAsync([key], ct) ?? throw RefusalException.NotFound("resource");
        if (key is not null && changes.Key is not null && changes.Key.Trim() != key)
        {
            throw RefusalException.Invalid("key", "A key cannot change: requests and diagrams name it.");
        }

        var (target, before) = (new Target(Kinds.Resource, resource.Key), key is null ? null : resource.Copy());
        var (regroup, missing) = (RegroupGrants.From(resource), (IReadOnlyList<string>)[]);
        errors.Check(() => Describe(resource, changes, clock.GetUtcNow()));
        await errors.CheckAsync(() => SetWorkflowAsync(resource, changes.Workflow, ct));
        await errors.CheckAsync(() => SetPeopleAsync(resource, changes, ct));
        await errors.CheckAsync(() => SetFolderAsync(resource, changes.AccountFolder, ct));
        await errors.CheckAsync(() => SetEntitlementsAsync(resource, changes, ct));
        await errors.CheckAsync(async () => missing = await SetGroupsAsync(resource, changes, ct));
        errors.ThrowIfAny();
        await proof.RequireServedAsync(resource, before, ct);
        if (changes.Policy is not null && before is not null)
        {
            await EnforceAsync(resource, changes, ct);
        }

        if (changes.Groups is not null || changes.Entitlements is not null)
        {
            work.Enqueue(regroup);
            await MakeGroupsAsync(missing, target, ct);
        }

        resource.EditedAt = clock.GetUtcNow();
        var after = await presenter.ViewOfAsync(resource, ct);
        audit.Record(
            key is null ? "resource.created" : "resource.changed", target, after,
            before is null ? null : await presenter.ViewOfAsync(before, ct));
        return after;
    }

    internal static List<string> Entries(IReadOnlyList<string?> typed, string field) =>
        typed.Select(entry => UserText.Optional(entry, field, 500)).OfType<string>().ToList() is { Count: <= MostEntries } entries
            ? entries
            : throw RefusalException.Invalid(field, $"Give at most {MostEntries} {field}.");

    internal static string KeyOf(string? typed) => KeyPattern().IsMatch(typed?.Trim() ?? "")
        ? typed!.Trim()
        : throw RefusalException.Invalid("key", "Give a key of up to 64 small letters, digits and hyphens, such as prod-read.");

    internal static void RequireApprovers(Resource resource)
    {
        if (resource is { Workflow: not null, Policy.Automatic: [] } && !resource.Deciders.Any())
        {
            throw RefusalException.Invalid("approvers", "Name who approves, such as role:approver.");
        }
    }

    internal static void RequireForm(Resource resource, IEnumerable<ResourceForm> all)
    {
        var forms = all.Where(form => form.NeedsResource).ToList();
        var objection = forms.Find(form => form.Process.Key == resource.Workflow) switch
        {
            _ when resource.Workflow is null => null,
            null => $"Choose a workflow whose form offers resources: {string.Join(", ", forms.Select(form => form.Process.Key))}.",
            { Field: null, NamedKey: var named } when named != resource.Key =>
                $"The form of '{resource.Workflow}' gives only the resource with the key '{named}'.",
            _ => null,
        };
        if (objection is not null)
        {
            throw RefusalException.Invalid("workflow", objection);
        }
    }

    [GeneratedRegex(@"^[a-z0-9][a-z0-9-]{0,63}\z")]
    private static partial Regex KeyPattern();

    private async Task SetPeopleAsync(Resource resource, ResourceChanges changes, CancellationToken ct)
    {
        var stored = resource.Audiences.ToList();
        var errors = new FieldErrors();
        await errors.CheckAsync(async () =>
            resource.Policy = changes.Policy is null ? resource.Policy : await policies.ReadAsync(changes.Policy, resource, ct));
        await errors.CheckAsync(async () => resource.Owners =
            changes.Owners is null ? resource.Owners : await audiences.ReadAsync(changes.Owners, stored, "owners", approves: false, ct));
        await errors.CheckAsync(async () => resource.Approvers = changes.Approvers is null
            ? resource.Approvers
            : await audiences.ReadAsync(changes.Approvers, stored, "approvers", approves: true, ct));
        errors.ThrowIfAny();
        RequireApprovers(resource);
        if (changes is not { Policy: null, Owners: null, Approvers: null })
        {
            await policies.RequirePossibleAsync(resource, countsPeople: changes.Policy is not null, ct);
        }
    }

    private async Task EnforceAsync(Resource resource, ResourceChanges changes, CancellationToken ct)
    {
        var ends = await enforcer.FindAsync(resource, ct);
        if (ends.Count > 0 && !(changes.Confirm && (changes.ConfirmedCount ?? ends.Count) == ends.Count))
        {
            var people = ends.Select(each => each.Person).Distinct().ToList();
            var whom = string.Join(", ", people.Take(10)) + (people.Count > 10 ? $" and {people.Count - 10} more" : "");
            throw new RefusalException(
                RefusalKind.Conflict, $"This policy would end the access of {whom}. Nothing is changed until you confirm it.")
            {
                Details = new Dictionary<string, object?> { [Ends] = ends },
            };
        }

        if (resource.Policy.LimitsHolders)
        {
            // The second, delayed job catches a grant that was checked against the old policy, but commits after the first job has run.
            work.Enqueue(new EnforcePolicy(resource.Key, IsConfirmed: ends.Count > 0));
            later.Add(new EnforcePolicy(resource.Key), delay: TimeSpan.FromMinutes(1));
        }
    }

    private static bool IsGroup(NamedEntitlement entitlement) => entitlement.Target?.Trim() == TargetKeys.Directory;

    private async Task SetEntitlementsAsync(Resource resource, ResourceChanges changes, CancellationToken ct)
    {
        if (changes.Entitlements?.OfType<NamedEntitlement>() is { } all)
        {
            resource.Entitlements = await entitlements.ReadAsync([.. all.Where(each => !IsGroup(each))], resource.Entitlements, ct);
        }
    }

    /// <summary>Each group is bound by its id. One that was renamed since the form was opened is stored under its new name.</summary>
    /// <returns>The groups that have to be made.</returns>
    private async Task<IReadOnlyList<string>> SetGroupsAsync(Resource resource, ResourceChanges changes, CancellationToken ct)
    {
        // Groups wins over Entitlements, as an API client that edits only the groups sends the old ones back in Entitlements.
        if ((changes.Groups
            ?? changes.Entitlements?.OfType<NamedEntitlement>().Where(IsGroup).Select(each => each.Name).ToList()) is not { } typed)
        {
            return [];
        }

        var (before, named) = (resource.Groups, new List<string>());
        foreach (var entry in Entries(typed, ResourceGroups.Field).Select(ResourceGroups.Read))
        {
            var group = entry.Contains('{') ? null : await bound.BindAsync(entry, ct);
            var wasRenamed = group is not null && DistinguishedName.Normalize(group.Dn) != DistinguishedName.Normalize(entry);
            named.Add(wasRenamed && before.Contains(entry, StringComparer.OrdinalIgnoreCase) ? group!.Dn : entry);
        }

        resource.Groups = [.. named.DistinctBy(DistinguishedName.Normalize)];
        return await groups.CheckAsync(resource.Groups, changes.MakeGroups, ct);
    }

    private async Task MakeGroupsAsync(IReadOnlyList<string> missing, Target target, CancellationToken ct)
    {
        await groups.MakeAsync(missing, target, ct);
        foreach (var made in missing)
        {
            await bound.BindAsync(made, ct);
        }
    }

    private async Task<string> FreeKeyAsync(string? typed, CancellationToken ct)
    {
        var key = KeyOf(typed);
        var taken = $"There is already a resource with the key '{key}'.";
        return await db.Resources.FindAsync([key], ct) is null
            ? key
            : throw new RefusalException(RefusalKind.Conflict, taken) { Errors = new Dictionary<string, string> { ["key"] = taken } };
    }

    internal static void Describe(Resource resource, ResourceChanges changes, DateTimeOffset now)
    {
        var errors = new FieldErrors();
        errors.Check(() => resource.Name = UserText.Required(changes.Name ?? resource.Name, "name", 200, "Give the resource a name."));
        errors.Check(() => resource.Description = UserText.Optional(changes.Description ?? resource.Description, "description", 2000));
        errors.Check(() => resource.LongestDuration = LongestOf(changes.LongestDuration ?? resource.LongestDuration, now));
        errors.Check(() => resource.VpnPortal = (changes.VpnPortal ?? resource.VpnPortal)?.Trim() switch
        {
            null or "" => null,
            var portal when VpnPortals.All.Contains(portal) => portal,
            _ => throw RefusalException.Invalid("vpnPortal", $"The VPN portal must be one of: {string.Join(", ", VpnPortals.All)}."),
        });
        errors.ThrowIfAny();
        resource.ApprovesAutomatically = changes.ApprovesAutomatically ?? resource.ApprovesAutomatically;
        resource.RemovesExtraMembers = changes.RemovesExtraMembers ?? resource.RemovesExtraMembers;
        resource.RetiredAt = changes.Retired ?? resource.RetiredAt is not null ? resource.RetiredAt ?? now : null;
    }

    private static string? LongestOf(string? typed, DateTimeOffset now) => UserText.Optional(typed, "longestDuration", 100) switch
    {
        null => null,
        var text when TypedDuration.TryParse(text, out var length) && !length.IsZero && length.AddTo(now) <= now.AddYears(100) =>
            length.ToString(),
        _ => throw RefusalException.Invalid("longestDuration", "Give a duration such as 8 hours or 90 days, of at most 100 years."),
    };

    private async Task SetFolderAsync(Resource resource, string? typed, CancellationToken ct)
    {
        var folder = UserText.Optional(typed ?? resource.AccountFolder, "accountFolder", 500);
        resource.AccountFolder = folder is null || folder == resource.AccountFolder
            || await directory.WhyNoAccountsInAsync(folder, ct) is not { } why
            ? folder
            : throw RefusalException.Invalid("accountFolder", why);
    }

    private async Task SetWorkflowAsync(Resource resource, string? typed, CancellationToken ct)
    {
        var workflow = typed?.Trim() is "" ? null : typed?.Trim() ?? resource.Workflow;
        (var before, resource.Workflow) = (resource.Workflow, workflow);
        if (workflow is not null && workflow != before)
        {
            RequireForm(resource, await ResourceForm.AllAsync(definitions, ct));
        }
    }
}
