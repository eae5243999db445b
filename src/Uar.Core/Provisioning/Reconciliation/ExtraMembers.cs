using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Reconciliation;

/// <summary>Takes out members whom no grant put there, inside the caller's unit of work. It is a removal like any other.</summary>
[Scoped]
public sealed class ExtraMembers(UarDb db, PersonStore persons, Entitlements entitlements, Intents intents) : ISubscriber<AssignmentsConfirmed>
{
    public async Task RemoveAsync(Drift drift, CancellationToken ct)
    {
        var person = await persons.MeetAsync(new KnownPerson(drift.Username, drift.DirectoryId, drift.Name, Email: null), ct);
        drift.State = await RemoveAsync(person, drift.DirectoryId, drift.Group, ct) ? DriftState.Removing : DriftState.Adopted;
    }

    /// <returns>False when they stay, because they have been granted the group since.</returns>
    public async Task<bool> RemoveAsync(Person person, string directoryId, string group, CancellationToken ct)
    {
        // The account of a merged record stays with that record.
        person = person.DirectoryId == directoryId ? person : await db.People.SingleAsync(each => each.DirectoryId == directoryId, ct);
        person.Touch();
        await intents.LoadAsync(person.Id, requestId: null, ct);
        var assignment = intents.Of(person.Id, await entitlements.OfAsync(TargetKeys.Directory, group, ct));
        if (assignment.Wanted == Wanted.Absent)
        {
            // They were seen in it. So if its name finds no group, that does not confirm the removal.
            assignment.WasHeld = true;
            intents.Want(assignment, Wanted.Absent, requestId: null);
        }

        return assignment.Wanted == Wanted.Absent;
    }

    public async Task HandleAsync(AssignmentsConfirmed happened, CancellationToken ct)
    {
        var ofGroups = happened.Assignments.Where(each => each.Entitlement.IsGroup && each.Person.DirectoryId is not null).ToList();
        var removing = ofGroups.Count == 0
            ? []
            : await db.Drifts.Among(drift => drift.DirectoryId, ofGroups.ConvertAll(each => each.Person.DirectoryId!))
            .Where(drift => drift.State == DriftState.Removing).ToListAsync(ct);
        foreach (var drift in removing)
        {
            var entitlement = await entitlements.FindAsync(TargetKeys.Directory, drift.Group, ct);
            if (ofGroups.Find(each => each.Person.DirectoryId == drift.DirectoryId && each.Entitlement == entitlement) is { } confirmed)
            {
                drift.State = confirmed.Wanted == Wanted.Absent ? DriftState.Removed : DriftState.Adopted;
            }
        }
    }
}
