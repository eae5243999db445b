using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Reconciliation;

/// <summary>Removes members who have no grant, by way of an ordinary assignment, inside the caller's unit of work.</summary>
[Scoped]
public sealed class ExtraMembers(
    UarDb db, PersonStore persons,
    Entitlements entitlements, Intents intents) : ISubscriber<AssignmentsConfirmed>
{
    private static readonly RowsByKey<Drift> Removing =
        new(db => db.Drifts.Where(drift => drift.State == DriftState.Removing), drift => drift.Member);

    /// <returns>The assignment that tracks the removal.</returns>
    public async Task<Assignment> RemoveAsync(Drift drift, CancellationToken ct)
    {
        // A member whom the directory does not know, such as a service's role, gets a person record with only that name.
        var person = drift.DirectoryId is { } id
            ? await persons.FindOrAddAsync(new KnownPerson(drift.Username, id, drift.Name, Email: null), ct)
            : persons.AddWithoutIdentity(drift.Username, drift.Name, email: null);
        var assignment = drift.Target == TargetKeys.Directory
            ? await RemoveFromGroupAsync(person, drift.DirectoryId!, drift.Group, ct)
            : await RemoveAsync(person, (await db.Entitlements.FindAsync([drift.Group], ct))!, drift.Member, ct);
        drift.State = assignment.Wanted == Wanted.Absent ? DriftState.Removing : DriftState.Adopted;
        return assignment;
    }

    /// <returns>False when they stay, because they have been granted the group since.</returns>
    public async Task<bool> RemoveAsync(Person person, string directoryId, string group, CancellationToken ct) =>
        (await RemoveFromGroupAsync(person, directoryId, group, ct)).Wanted == Wanted.Absent;

    public async Task HandleAsync(AssignmentsConfirmed happened, CancellationToken ct)
    {
        foreach (var drift in await Removing.ReadAsync(db, happened.Assignments.Select(each => each.MemberOrAccount).OfType<string>(), ct))
        {
            var id = drift.Target == TargetKeys.Directory ? (await entitlements.FindAsync(drift.Target, drift.Group, ct))?.Id : drift.Group;
            if (happened.Assignments.FirstOrDefault(each => each.MemberOrAccount == drift.Member
                && each.EntitlementId == id) is { } confirmed)
            {
                drift.State = confirmed.Wanted == Wanted.Absent ? DriftState.Removed : DriftState.Adopted;
            }
        }
    }

    private async Task<Assignment> RemoveFromGroupAsync(Person person, string directoryId, string group, CancellationToken ct)
    {
        // After a merge, the former record keeps its own directory account, so remove the membership for that record.
        person = person.DirectoryId == directoryId ? person : await db.People.SingleAsync(each => each.DirectoryId == directoryId, ct);
        return await RemoveAsync(person, await entitlements.OfAsync(TargetKeys.Directory, group, ct), member: null, ct);
    }

    private async Task<Assignment> RemoveAsync(Person person, Entitlement entitlement, string? member, CancellationToken ct)
    {
        person.Touch();
        await intents.LoadAsync(person.Id, requestId: null, ct);
        var assignment = intents.Of(person.Id, entitlement);
        if (assignment.Wanted == Wanted.Absent)
        {
            // They were seen in the group, so finding no group of that name later must not confirm the removal.
            (assignment.WasHeld, assignment.Member) = (true, assignment.Member ?? member);
            intents.Want(assignment, Wanted.Absent, requestId: null);
        }

        return assignment;
    }
}
