using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Clients;

/// <summary>Looks up the entitlements outside the directory that an admin gives a resource, inside the caller's unit of work.</summary>
[Scoped]
public sealed class ResourceEntitlements(
    UarDb db, IEnumerable<NamedTarget> targets, BoundEntitlements bound, ResourceGroups groups, IDirectory directory, RoleSettings roles)
{
    public const string Field = "entitlements";

    private const int Most = 20;

    /// <param name="before">
    /// The resource's current entitlements. A name among them means the same one, even after a rename in the target.
    /// </param>
    public async Task<List<EntitlementRef>> ReadAsync(
        IReadOnlyList<NamedEntitlement> typed, List<EntitlementRef> before, CancellationToken ct)
    {
        var read = new List<EntitlementRef>();
        foreach (var entry in typed.Count <= Most ? typed : throw Fault($"Give at most {Most} entitlements."))
        {
            var key = UserText.Required(entry.Target, Field, 200, "Name each entitlement's target.");
            var name = UserText.Required(entry.Name, Field, 500, $"Say what to give at {key}.");
            var (target, kept) =
                (targets.FirstOrDefault(each => each.Key == key), before.Find(each => (each.Target, each.Name) == (key, name)));
            try
            {
                read.Add(target is not null ? await FindAsync(target, name, kept, ct) : kept ?? throw Unknown(key));
            }
            catch (OutageException) when (kept is not null)
            {
                // A target that is down must not keep an admin from changing the rest.
                read.Add(kept);
            }
            catch (Exception error) when (error is OutageException or StepFailedException)
            {
                throw new RefusalException(error is OutageException ? RefusalKind.Unavailable : RefusalKind.Invalid, CauseOf(error), error)
                {
                    Errors = new Dictionary<string, string> { [Field] = CauseOf(error) },
                };
            }
        }

        return [.. read.DistinctBy(each => each.Id)];
    }

    private static string CauseOf(Exception error) => (error as OutageException)?.Diagnosis ?? error.Message;

    private static RefusalException Fault(string message) => RefusalException.Invalid(Field, message);

    private RefusalException Unknown(string key)
    {
        var keys = targets.Select(each => each.Key).Prepend(TargetKeys.Directory);
        return Fault($"'{key}' is no target with entitlements. Choose from: {string.Join(", ", keys)}.");
    }

    private async Task<EntitlementRef> FindAsync(NamedTarget target, string name, EntitlementRef? kept, CancellationToken ct)
    {
        var found = (kept is null ? null : await bound.FollowAsync(target.Client, (await db.Entitlements.FindAsync([kept.Id], ct))!, ct))
            ?? await target.Client.FindAsync(name, ct)
            ?? throw Fault($"{NamedTarget.TitleOf(target.Key)} has no '{name}'. Check the name, or make it there first.");
        if ((await target.Client.ObjectionToAsync(found, ct) ?? await RoleGivenByAsync(found, ct)) is { } objection)
        {
            throw Fault($"No resource may give {found.Name} at {target.Key}: {objection}.");
        }

        return (await bound.BindAsync(target, found, ct)).Ref;
    }

    /// <summary>
    /// Objects to an entitlement that gives a role in Uar: a target can be the directory or provider that roles come from.
    /// </summary>
    private async Task<string?> RoleGivenByAsync(FoundEntitlement found, CancellationToken ct)
    {
        var role = roles.RolesOf([found.Id, found.Name]) is [var claimed, ..] ? claimed
            : await directory.FindGroupAsync(found.Id, ct) is { } group ? await groups.RoleGivenByAsync(group, ct)
            : null;
        return role is null ? null : $"it gives the {role} role in Uar";
    }
}
