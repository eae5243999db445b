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

/// <summary>
/// Gives groups in Active Directory or the built-in directory. Whether the account is open is <see cref="AccountSwitch"/>'s.
/// </summary>
internal sealed class DirectoryConnector(
    UarDb db,
    UnitOfWork work,
    IDirectory directory,
    IDirectoryChanges changes,
    DirectoryGroups groups,
    AccountSwitch accounts,
    StillThere stillThere,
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
            return await accounts.LookAsync(assignment, ct) ?? await NotFoundAsync(assignment, ct);
        }

        var entitlement = assignment.Entitlement;
        if (await groups.FollowAsync(entitlement, ct) is not { } group)
        {
            // A group that was bound and is gone has no members. One that was never bound may live on under another name.
            return entitlement.ExternalId is null && assignment.WasHeld
                ? throw DirectoryGroups.Missing(entitlement)
                : await NotFoundAsync(assignment, ct);
        }

        return await SeenAsync(assignment, group, await directory.MembershipAsync(accountId, group.Id, ct), ct);
    }

    public async Task<IReadOnlyDictionary<Assignment, Seen>> LookAtAllAsync(IReadOnlyList<Assignment> alike, CancellationToken ct)
    {
        var seen = new Dictionary<Assignment, Seen>();
        var known = alike.Where(each => each.Person.DirectoryId is not null).ToList();
        var group = alike[0].Entitlement.IsGroup ? await groups.FollowAsync(alike[0].Entitlement, ct) : null;
        var direct = group is null
            ? []
            : await directory.DirectMembersAmongAsync(group.Id, known.ConvertAll(each => each.Person.DirectoryId!), ct);
        foreach (var assignment in known.Where(each => group is not null || each.Entitlement.IsAccount))
        {
            // Only a removal has to know of other ways into the group.
            var isDirect = direct.Contains(assignment.Person.DirectoryId!);
            seen[assignment] = group is not null && (isDirect || assignment.Wanted == Wanted.Present)
                ? await SeenAsync(assignment, group, isDirect ? Membership.Direct : Membership.None, ct)
                : await LookAsync(assignment, ct);
        }

        return seen;
    }

    public async Task ChangeAllAsync(IReadOnlyList<Assignment> alike, Action<Assignment, TargetChange> made, CancellationToken ct)
    {
        if (alike[0] is not { Entitlement: { IsGroup: true, ExternalId: { } groupId }, Wanted: var wanted })
        {
            return;
        }

        List<string> ids = [.. alike.Select(each => each.Person.DirectoryId!)];
        var known = await db.Accounts.AsNoTracking().Among(each => each.DirectoryId, ids).ToDictionaryAsync(each => each.DirectoryId, ct);
        if (wanted == Wanted.Present)
        {
            // Whoever has left or been renamed is seen to alone.
            var entries = (await directory.StandingsOfAsync(ids, ct)).ToDictionary(entry => entry.Id);
            alike = [.. alike.Where(each => entries.GetValueOrDefault(each.Person.DirectoryId!) is { } entry
                && FollowDirectory.WhyGone(entry, known.GetValueOrDefault(entry.Id)?.KeptDisabled == true) is null
                && each.Person.IsDescribedBy(entry.Username, entry.Name, entry.Email))];
        }

        if (alike.Count > 0)
        {
            await changes.ChangeMembersAsync(
                groupId, [.. alike.Select(each => each.Person.DirectoryId!)], add: wanted == Wanted.Present, ct);
            alike.ToList().ForEach(each => made(each, ChangeOf(each, known.GetValueOrDefault(each.Person.DirectoryId!))));
        }
    }

    public async Task ChangeAsync(Assignment assignment, Action<TargetChange> made, CancellationToken ct)
    {
        var (person, entitlement, gives) = (assignment.Person, assignment.Entitlement, assignment.Wanted == Wanted.Present);
        var account = await db.Accounts.AsNoTracking().SingleOrDefaultAsync(each => each.DirectoryId == person.DirectoryId, ct);
        if (gives)
        {
            var id = person.DirectoryId
                ?? throw new StepFailedException($"{person.Username} has no account in the directory to put into its groups.");
            await stillThere.RequireAsync(person, await directory.StandingOfAsync(id, ct), account, ct);
        }

        if (entitlement.IsAccount)
        {
            await accounts.ChangeAsync(assignment, made, ct);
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

    private async Task<Seen> SeenAsync(Assignment assignment, DirectoryGroup group, Membership membership, CancellationToken ct)
    {
        var username = assignment.Person.Username;
        return membership switch
        {
            Membership.None => new Seen(IsHeld: false),
            _ when assignment.Wanted == Wanted.Absent && await IsWantedUnderAnotherNameAsync(assignment, ct) => new Seen(IsHeld: false),
            Membership.Direct => new Seen(IsHeld: true),
            Membership.Primary => new Seen(
                IsHeld: true,
                $"{group.Name} is the primary group of {username}, who cannot leave it. Give them another one in the directory."),
            _ => new Seen(IsHeld: false, $"{username} is still in {group.Name} through another group. Change that one in the directory."),
        };
    }

    /// <summary>
    /// Finding neither a person nor what they had is also what the wrong directory looks like. So they must be known to have left.
    /// </summary>
    private async Task<Seen> NotFoundAsync(Assignment assignment, CancellationToken ct) =>
        assignment is { Wanted: Wanted.Absent, Person: { HasLeft: false, MergedIntoId: null } person }
        && await directory.StandingOfAsync(person.DirectoryId!, ct) is null
        && await FollowDirectory.AloneAsync(scopes, person.Id, ct) is { HasLeft: false }
            ? throw new StepFailedException(
                $"The directory does not show {person.Username} at all. Check its settings, or confirm that they have left.")
            : new Seen(IsHeld: false);

    private async Task JoinAsync(Person person, Entitlement entitlement, CancellationToken ct)
    {
        // Each term has groups of its own. Any other group that is missing is more likely a slip, for an admin to see.
        var group = await groups.FollowAsync(entitlement, ct);
        if (group is null && entitlement.IsMadeWhenMissing)
        {
            await changes.EnsureGroupAsync(entitlement.Name, ct);
            group = await work.RunAsync(() => groups.BindAsync(entitlement.Name, ct), ct);
            entitlement.ExternalId = group?.Id;
        }

        await changes.AddMemberAsync((group ?? throw DirectoryGroups.Missing(entitlement)).Id, person.DirectoryId!, ct);
    }

    /// <summary>Two names that were written at different times can turn out to be one group.</summary>
    private Task<bool> IsWantedUnderAnotherNameAsync(Assignment assignment, CancellationToken ct) => db.Assignments.AnyAsync(
        other => other.PersonId == assignment.PersonId && other.Id != assignment.Id && other.Wanted == Wanted.Present
            && other.Target == Key && other.Entitlement.ExternalId == assignment.Entitlement.ExternalId,
        ct);
}
