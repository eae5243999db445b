using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.DirectoryAccess;

/// <summary>Gives groups in Active Directory or the built-in directory. Whether the account is open is <see cref="AccountSwitch"/>'s.</summary>
internal sealed class DirectoryConnector(
    UarDb db,
    UnitOfWork work,
    IDirectory directory,
    IDirectoryChanges changes,
    DirectoryGroups groups,
    AccountSwitch accounts,
        IServiceScopeFactory scopes,
        TimeProvider clock) : IConnector
{
    // An account that one domain controller has made takes a while to reach the others.
    private static readonly TimeSpan TimeToReplicate = TimeSpan.FromMinutes(1);
    public string Key => TargetKeys.Directory;

    public string Kind => directory is BuiltInDirectory ? "built-in" : "active-directory";

    public string Title => "The directory";

    public IEnumerable<string> EntitlementsOf(Grant grant) => grant.Groups;

    public string LockOf(Person person) => Account.LockOf(person.DirectoryId ?? person.Id);

    public Task CheckAsync(CancellationToken ct) => directory.CheckAsync(ct);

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

        var (username, entitlement) = (assignment.Person.Username, assignment.Entitlement);
        if (await groups.FollowAsync(entitlement, ct) is not { } group)
        {
            // A group that was bound and is gone has no members. One that was never bound may live on under another name.
            return entitlement.ExternalId is null && assignment.WasHeld
                ? throw DirectoryGroups.Missing(entitlement)
                : await NotFoundAsync(assignment, ct);
        }

        return await directory.MembershipAsync(accountId, group.Id, ct) switch
        {
            Membership.None => new Seen(IsHeld: false),
            _ when assignment.Wanted == Wanted.Absent && await IsWantedUnderAnotherNameAsync(assignment, ct) => new Seen(IsHeld: false),
            Membership.Direct => new Seen(IsHeld: true),
            Membership.Primary => new Seen(
                IsHeld: true, $"{group.Name} is the primary group of {username}, who cannot leave it. Give them another one in the directory."),
            _ => new Seen(IsHeld: false, $"{username} is still in {group.Name} through another group. Change that one in the directory."),
        };
    }

    public async Task ChangeAsync(Assignment assignment, Action<TargetChange> made, CancellationToken ct)
    {
        var (person, entitlement, gives) = (assignment.Person, assignment.Entitlement, assignment.Wanted == Wanted.Present);
        var account = await db.Accounts.AsNoTracking().SingleOrDefaultAsync(each => each.DirectoryId == person.DirectoryId, ct);
        if (gives)
        {
            await RequireStillThereAsync(person, account, ct);
        }

        if (entitlement.IsAccount)
        {
            await accounts.ChangeAsync(assignment, made, ct);
            return;
        }

        await (gives ? JoinAsync(person, entitlement, ct) : changes.RemoveMemberAsync(entitlement.ExternalId!, person.DirectoryId!, ct));
        if (gives || await directory.MembershipAsync(person.DirectoryId!, entitlement.ExternalId!, ct) != Membership.Primary)
        {
            made(new(gives ? "group.joined" : "group.left", account?.Target
                ?? person.Target, new { person.Username, group = entitlement.Name }));
        }
    }

    /// <summary>Finding neither a person nor what they had is also what the wrong directory looks like. So they must be known to have left.</summary>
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

    /// <summary>Giving is a use of the person. If they turn out to have left, their grants end, and this intent with them.</summary>
    private async Task RequireStillThereAsync(Person person, Account? account, CancellationToken ct)
    {
        var entry = await directory.StandingOfAsync(
            person.DirectoryId
                ?? throw new StepFailedException($"{person.Username} has no account in the directory to put into its groups."), ct);
        if (entry is null && account is { Origin: AccountOrigin.Created } && clock.GetUtcNow() - account.CreatedAt < TimeToReplicate)
        {
            throw new OutageException(Title, $"it does not show the new account {person.Username} yet");
        }
        var why = FollowDirectory.WhyGone(entry, account?.KeptDisabled == true);
        if (why is not null || !person.IsDescribedBy(entry!.Username, entry.Name, entry.Email))
        {
            await FollowDirectory.AloneAsync(scopes, person.Id, ct);
        }

        if (why is not null)
        {
            throw new StepFailedException($"Uar gives {person.Username} nothing, as {why}.");
        }
    }

    /// <summary>Two names that were written at different times can turn out to be one group.</summary>
    private Task<bool> IsWantedUnderAnotherNameAsync(Assignment assignment, CancellationToken ct) => db.Assignments.AnyAsync(
        other => other.PersonId == assignment.PersonId && other.Id != assignment.Id && other.Wanted == Wanted.Present
            && other.Target == Key && other.Entitlement.ExternalId == assignment.Entitlement.ExternalId,
        ct);
}
