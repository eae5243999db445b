using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.DirectoryAccess;

/// <summary>The connector for groups in the directory. It leaves enabling and disabling accounts to <see cref="AccountSwitch"/>.</summary>
internal sealed class DirectoryConnector(
    UarDb db,
    UnitOfWork work,
    IDirectory directory,
    IDirectoryChanges changes,
    DirectoryGroups groups,
    AccountSwitch accounts,
    LeaverCheck stillThere,
    IServiceScopeFactory scopes) : IBulkConnector, IListingConnector
{
    public string Key => TargetKeys.Directory;

    public string Kind => directory.Kind;

    public string Title => "The directory";

    public IEnumerable<string> EntitlementsOf(Grant grant) => grant.Groups;

    public string LockOf(Person person) => Account.LockOf(person.DirectoryId ?? person.Id);

    public Task CheckAsync(CancellationToken ct) => directory.CheckAsync(ct);

    public async Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct) =>
        [.. (await directory.FindGroupsLikeAsync($"*{text}*", ct)).Select(group => group.Dn)];

    public async Task<IReadOnlyList<Member>?> MembersAsync(Entitlement entitlement, CancellationToken ct)
    {
        if (await groups.FollowAsync(entitlement, ct) is not { } group)
        {
            return [];
        }

        var dn = DistinguishedName.Normalize(group.Dn);
        return
        [
            .. (await directory.MembersOfAsync(group.Id, nested: true, ct)).Select(account => new Member(account.Id, account.Username)
            {
                IsIndirect = !account.MemberOf.Select(DistinguishedName.Normalize).Contains(dn),
                Account = account,
            }),
        ];
    }

    public async Task<Seen> LookAsync(Assignment assignment, CancellationToken ct)
    {
        if (assignment.Person.DirectoryId is not { } accountId)
        {
            return new Seen(IsHeld: false);
        }

        if (assignment.Entitlement.IsAccount)
        {
            return (await accounts.LookAsync([assignment], ct)).GetValueOrDefault(assignment) ?? await NotFoundAsync(assignment, ct);
        }

        var entitlement = assignment.Entitlement;
        if (await groups.FollowAsync(entitlement, ct) is not { } group)
        {
            // A group that was bound by id and is gone has no members. One that was never bound may have been renamed, and still have them.
            return entitlement.ExternalId is null && assignment.WasHeld
                ? throw DirectoryGroups.Missing(entitlement)
                : await NotFoundAsync(assignment, ct);
        }

        var membership = await directory.MembershipAsync(accountId, group.Id, ct);
        return (await SeenAsync(new() { [assignment] = membership }, group, ct))[assignment];
    }

    public async Task<IReadOnlyDictionary<Assignment, Seen>> LookAtAllAsync(IReadOnlyList<Assignment> alike, CancellationToken ct)
    {
        var known = alike.Where(each => each.Person.DirectoryId is not null).ToList();
        if (alike[0].Entitlement.IsAccount)
        {
            return await accounts.LookAsync(known, ct);
        }

        if (await groups.FollowAsync(alike[0].Entitlement, ct) is not { } group)
        {
            return new Dictionary<Assignment, Seen>();
        }

        // Only a removal needs the slower check for indirect membership.
        var ids = known.ConvertAll(each => each.Person.DirectoryId!);
        var direct = await directory.DirectMembersAmongAsync(group.Id, ids, ct);
        var others = await directory.MembershipsAsync(alike[0].Wanted == Wanted.Absent ? [.. ids.Except(direct)] : [], group.Id, ct);
        return await SeenAsync(
            known.ToDictionary(each => each, each => direct.Contains(each.Person.DirectoryId!)
                ? Membership.Direct
                : others.GetValueOrDefault(each.Person.DirectoryId!, Membership.None)),
            group,
            ct);
    }

    public async Task ChangeAllAsync(IReadOnlyList<Assignment> alike, Action<Assignment, TargetChange> made, CancellationToken ct)
    {
        var (entitlement, wanted, known) = (alike[0].Entitlement, alike[0].Wanted, await accounts.KnownAsync(alike, ct));
        if (wanted == Wanted.Present)
        {
            // Leave out anyone who has left or been renamed: they are handled singly.
            var entries = (await directory.StandingsOfAsync([.. alike.Select(each => each.Person.DirectoryId!)], ct))
                .ToDictionary(entry => entry.Id);
            alike = [.. alike.Where(each => entries.GetValueOrDefault(each.Person.DirectoryId!) is { } entry
                && FollowDirectory.WhyGone(entry, known.GetValueOrDefault(entry.Id)?.KeptDisabled == true) is null
                && each.Person.IsDescribedBy(entry.Username, entry.Name, entry.Email))];
        }

        if (entitlement.IsAccount)
        {
            await accounts.ChangeAsync(alike, made, ct);
        }
        else if (alike.Count > 0 && entitlement.ExternalId is { } groupId)
        {
            await changes.ChangeMembersAsync(
                groupId, [.. alike.Select(each => each.Person.DirectoryId!)], add: wanted == Wanted.Present, ct);
            alike.ToList().ForEach(each => made(each, ChangeOf(each, known.GetValueOrDefault(each.Person.DirectoryId!))));
        }
    }

    public async Task ChangeAsync(Assignment assignment, Action<TargetChange> made, CancellationToken ct)
    {
        var (person, entitlement, gives) = (assignment.Person, assignment.Entitlement, assignment.Wanted == Wanted.Present);
        var account = (await accounts.KnownAsync([assignment], ct)).Values.SingleOrDefault();
        if (gives)
        {
            var id = person.DirectoryId
                ?? throw new StepFailedException($"{person.Username} has no account in the directory to put into its groups.");
            await stillThere.RequireAsync(person, await directory.StandingOfAsync(id, ct), account, ct);
        }

        if (entitlement.IsAccount)
        {
            await accounts.ChangeAsync([assignment], (_, change) => made(change), ct);
            return;
        }

        await (gives ? JoinAsync(person, entitlement, ct) : changes.RemoveMemberAsync(entitlement.ExternalId!, person.DirectoryId!, ct));
        if (gives || await directory.MembershipAsync(person.DirectoryId!, entitlement.ExternalId!, ct) != Membership.Primary)
        {
            made(ChangeOf(assignment, account));
        }
    }

    private static TargetChange ChangeOf(Assignment assignment, Account? account) => new(
        assignment.Wanted == Wanted.Present ? "group.joined" : "group.left",
        account?.Target ?? assignment.Person.Target,
        new { assignment.Person.Username, group = assignment.Entitlement.Name });

    private static Seen SeenOf(string username, DirectoryGroup group, Membership membership) => membership switch
    {
        Membership.None => new Seen(IsHeld: false),
        Membership.Direct => new Seen(IsHeld: true),
        Membership.Primary => new Seen(
            IsHeld: true, $"{group.Name} is the primary group of {username}, who cannot leave it. Give them another one in the directory."),
        _ => new Seen(IsHeld: false, $"{username} is still in {group.Name} through another group. Change that one in the directory."),
    };

    /// <summary>Two stored names can mean one group. Someone who should have it by the other name is not taken out.</summary>
    private async Task<Dictionary<Assignment, Seen>> SeenAsync(
        Dictionary<Assignment, Membership> found, DirectoryGroup group, CancellationToken ct)
    {
        var leaving = found.Where(each => each.Key.Wanted == Wanted.Absent && each.Value != Membership.None)
            .Select(each => each.Key).ToList();
        var staying = leaving is not [{ EntitlementId: var own }, ..] ? [] : await db.Assignments
            .Among(other => other.PersonId, leaving.ConvertAll(each => each.PersonId))
            .Where(other => other.EntitlementId != own && other.Wanted == Wanted.Present && other.Target == Key
                && other.Entitlement.ExternalId == group.Id)
            .Select(other => other.PersonId).ToHashSetAsync(ct);
        return found.ToDictionary(
            each => each.Key,
            each => SeenOf(each.Key.Person.Username, group, staying.Contains(each.Key.PersonId) ? Membership.None : each.Value));
    }

    /// <summary>
    /// Handles an account or group that was not found. A misconfigured directory also finds nothing, so a removal for a missing person is
    /// confirmed only once they are marked as left.
    /// </summary>
    private async Task<Seen> NotFoundAsync(Assignment assignment, CancellationToken ct) =>
        assignment is { Wanted: Wanted.Absent, Person: { HasLeft: false, MergedIntoId: null } person }
        && await directory.StandingOfAsync(person.DirectoryId!, ct) is null
        && await FollowDirectory.RefreshInOwnScopeAsync(scopes, person.Id, ct) is { HasLeft: false }
            ? throw new StepFailedException(
                $"The directory does not show {person.Username} at all. Check its settings, or confirm that they have left.")
            : new Seen(IsHeld: false);

    private async Task JoinAsync(Person person, Entitlement entitlement, CancellationToken ct)
    {
        // Only a term's group is created when missing. Any other missing group is more likely a mistake, for an admin to see.
        var group = await groups.FollowAsync(entitlement, ct);
        if (group is null && entitlement.IsMadeWhenMissing)
        {
            await changes.EnsureGroupAsync(entitlement.Name, ct);
            group = await work.RunAsync(() => groups.BindAsync(entitlement.Name, ct), ct);
            entitlement.ExternalId = group?.Id;
        }

        await changes.AddMemberAsync((group ?? throw DirectoryGroups.Missing(entitlement)).Id, person.DirectoryId!, ct);
    }
}
