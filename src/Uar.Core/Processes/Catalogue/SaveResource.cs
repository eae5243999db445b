using System.Text.RegularExpressions;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Targets;
using Uar.Workflows.Forms;

namespace Uar.Core.Processes.Catalogue;

/// <summary>What is null stays as it is; an empty description, longest duration or VPN portal is cleared.</summary>
/// <param name="Key">Counts only for a new resource.</param>
/// <param name="LongestDuration">In words or ISO 8601.</param>
/// <param name="MakeGroups">Makes the groups that the directory does not have yet, instead of refusing them.</param>
/// <param name="Entitlements">All that it gives, groups included. Where <c>groups</c> is given too, that alone names the groups.</param>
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
    IReadOnlyList<NamedEntitlement?>? Entitlements = null);

/// <summary>Adds or changes a resource. Its grants follow a change of what it gives, and keep their ends.</summary>
[Scoped]
public sealed partial class SaveResource(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    DefinitionStore definitions,
    ResourceGroups groups,
    DirectoryGroups bound,
    ResourceEntitlements entitlements,
    IDirectory directory,
    AudienceNames names,
    AuditLog audit,
    TimeProvider clock)
{
    private const int MostEntries = 20;

    /// <param name="key">Null for a new resource.</param>
    public Task<ResourceView> RunAsync(string? key, ResourceChanges changes, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            await gate.RequireAsync(Actions.Manage, key is null ? Target.All(Kinds.Resource) : new Target(Kinds.Resource, key), ct);
            return await SaveAsync(key, changes, ct);
        },
        ct);

    /// <summary>Refuses a form, approvers or a duration that no new resource could have. It stores nothing.</summary>
    internal async Task<Resource> CheckAsync(ResourceChanges changes, CancellationToken ct)
    {
        var resource = new Resource { Key = "", Name = "Any", Workflow = "" };
        Describe(resource, changes);
        await SetWorkflowAsync(resource, changes.Workflow?.Trim() ?? "", ct);
        await ReadApproversAsync(changes.Approvers ?? [], stored: [], ct);
        return resource;
    }

    /// <summary>Inside the unit of work of a caller who has asked for permission.</summary>
    internal async Task<ResourceView> SaveAsync(string? key, ResourceChanges changes, CancellationToken ct)
    {
        var resource = key is null
            ? db.Resources.Add(new Resource { Key = await FreeKeyAsync(changes.Key, ct), Name = "", Workflow = "" }).Entity
            : await db.Resources.FindAsync([key], ct) ?? throw RefusalException.NotFound("resource");
        if (changes.Key is not null && changes.Key.Trim() != resource.Key)
        {
            throw RefusalException.Invalid("key", "A key cannot change: requests and diagrams name it.");
        }

        var (target, before) = (new Target(Kinds.Resource, resource.Key), key is null ? null : await ViewAsync(resource, ct));
        Describe(resource, changes);
        await SetWorkflowAsync(resource, changes.Workflow?.Trim() ?? resource.Workflow, ct);
        resource.Approvers = changes.Approvers is null && key is not null
            ? resource.Approvers
            : await ReadApproversAsync(changes.Approvers ?? [], resource.Approvers, ct);
        if (changes.Groups is not null || changes.Entitlements is not null)
        {
            work.Enqueue(RegroupGrants.From(resource));
            await SetGroupsAsync(resource, await SetEntitlementsAsync(resource, changes, ct), target, ct);
        }

        resource.EditedAt = clock.GetUtcNow();
        var after = await ViewAsync(resource, ct);
        audit.Record(key is null ? "resource.created" : "resource.changed", target, after, before);
        return after;
    }

    private static List<string> Entries(IReadOnlyList<string?> typed, string field) =>
        typed.Select(entry => UserText.Optional(entry, field, 500)).OfType<string>().ToList() is { Count: <= MostEntries } entries
            ? entries
            : throw RefusalException.Invalid(field, $"Give at most {MostEntries} {field}.");

    [GeneratedRegex(@"^[a-z0-9][a-z0-9-]{0,63}\z")]
    private static partial Regex KeyPattern();

    private async Task<ResourceView> ViewAsync(Resource resource, CancellationToken ct) =>
        ResourceView.Whole(resource, await names.NamerAsync(resource.Approvers, ct));

    /// <returns>The changes, with the entitlements in the directory as their groups.</returns>
    private async Task<ResourceChanges> SetEntitlementsAsync(Resource resource, ResourceChanges changes, CancellationToken ct)
    {
        if (changes.Entitlements?.OfType<NamedEntitlement>().ToLookup(each => each.Target?.Trim() == TargetKeys.Directory) is not { } isGroup)
        {
            return changes;
        }

        resource.Entitlements = await entitlements.ReadAsync([.. isGroup[false]], resource.Entitlements, ct);

        // A program that edits the groups of a resource that it has read sends the old ones back among the entitlements.
        return changes with { Groups = changes.Groups ?? [.. isGroup[true].Select(each => each.Name)] };
    }

    /// <summary>Each group is bound by its id. One that was renamed since the form was opened is stored under its new name.</summary>
    private async Task SetGroupsAsync(Resource resource, ResourceChanges changes, Target target, CancellationToken ct)
    {
        var (before, named) = (resource.Groups, new List<string>());
        foreach (var entry in Entries(changes.Groups!, ResourceGroups.Field).Select(ResourceGroups.Read))
        {
            var group = entry.Contains('{') ? null : await bound.BindAsync(entry, ct);
            var wasRenamed = group is not null && DistinguishedName.Normalize(group.Dn) != DistinguishedName.Normalize(entry);
            named.Add(wasRenamed && before.Contains(entry, StringComparer.OrdinalIgnoreCase) ? group!.Dn : entry);
        }

        resource.Groups = [.. named.DistinctBy(DistinguishedName.Normalize)];
        var missing = await groups.CheckAsync(resource.Groups, changes.MakeGroups, ct);
        await groups.MakeAsync(missing, target, ct);
        foreach (var made in missing)
        {
            await bound.BindAsync(made, ct);
        }
    }

    private async Task<string> FreeKeyAsync(string? typed, CancellationToken ct)
    {
        var key = typed?.Trim() ?? "";
        if (!KeyPattern().IsMatch(key))
        {
            throw RefusalException.Invalid("key", "Give a key of up to 64 small letters, digits and hyphens, such as prod-read.");
        }

        var taken = $"There is already a resource with the key '{key}'.";
        return await db.Resources.FindAsync([key], ct) is null
            ? key
            : throw new RefusalException(RefusalKind.Conflict, taken) { Errors = new Dictionary<string, string> { ["key"] = taken } };
    }

    private void Describe(Resource resource, ResourceChanges changes)
    {
        var now = clock.GetUtcNow();
        resource.Name = UserText.Required(changes.Name ?? resource.Name, "name", 200, "Give the resource a name.");
        resource.Description = UserText.Optional(changes.Description ?? resource.Description, "description", 2000);
        resource.LongestDuration = UserText.Optional(changes.LongestDuration ?? resource.LongestDuration, "longestDuration", 100) switch
        {
            null => null,
            var text when TypedDuration.TryParse(text, out var length) && !length.IsZero && length.AddTo(now) <= now.AddYears(100) =>
                length.ToString(),
            _ => throw RefusalException.Invalid("longestDuration", "Give a duration such as 8 hours or 90 days, of at most 100 years."),
        };
        resource.VpnPortal = (changes.VpnPortal ?? resource.VpnPortal)?.Trim() switch
        {
            null or "" => null,
            var portal when VpnPortals.All.Contains(portal) => portal,
            _ => throw RefusalException.Invalid("vpnPortal", $"The VPN portal must be one of: {string.Join(", ", VpnPortals.All)}."),
        };
        resource.ApprovesAutomatically = changes.ApprovesAutomatically ?? resource.ApprovesAutomatically;
        resource.RemovesExtraMembers = changes.RemovesExtraMembers ?? resource.RemovesExtraMembers;
        resource.RetiredAt = changes.Retired ?? resource.RetiredAt is not null ? resource.RetiredAt ?? now : null;
    }

    private async Task SetWorkflowAsync(Resource resource, string workflow, CancellationToken ct)
    {
        if (workflow != "" && workflow == resource.Workflow)
        {
            return;
        }

        var forms = (await ResourceForm.AllAsync(definitions, ct)).Where(form => form.NeedsResource).ToList();
        resource.Workflow = forms.Find(form => form.Process.Key == workflow) switch
        {
            null => throw RefusalException.Invalid(
                "workflow", $"Choose a workflow whose form offers resources: {string.Join(", ", forms.Select(form => form.Process.Key))}."),
            { Field: null, NamedKey: var named } when named != resource.Key =>
                throw RefusalException.Invalid("workflow", $"The form of '{workflow}' gives only the resource with the key '{named}'."),
            _ => workflow,
        };
    }

    /// <param name="stored">A name that is among these keeps its meaning, also when someone else has the username by now.</param>
    private async Task<List<string>> ReadApproversAsync(IReadOnlyList<string?> typed, List<string> stored, CancellationToken ct)
    {
        const string Field = "approvers";
        var (approvers, earlier) = (new List<string>(), await names.NameAsync(stored, ct));
        foreach (var entry in Entries(typed, Field))
        {
            var audience = Audience.Parse(entry) ?? throw RefusalException.Invalid(
                Field, $"'{entry}' is not role:NAME, user:NAME or group:DN. The roles are: {string.Join(", ", Roles.All)}.");
            var (kind, name) = Audience.Split(audience);
            var tied = kind switch
            {
                "user" when earlier.Find(each => each.Written == audience && each.Stored != audience) is { } same => same.Stored,
                "user" => await directory.FindByUsernameAsync(name, ct) is null ? null : Audience.Person(
                    (await names.HolderOfAsync(name, ct))!.Id),
                "group" => await directory.FindGroupAsync(name, ct) is null ? null : audience,
                _ => audience,
            };
            approvers.Add(tied ?? throw RefusalException.Invalid(Field, $"The directory has no {kind} {name}."));
        }

        return approvers.Count > 0
            ? [.. approvers.Distinct()]
            : throw RefusalException.Invalid(Field, "Name who approves, such as role:approver.");
    }
}
