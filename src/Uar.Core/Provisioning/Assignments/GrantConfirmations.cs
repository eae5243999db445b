using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>
/// Sets a grant's <c>ConfirmedAt</c> once all targets have confirmed its access, and <c>RemovedAt</c> once they have removed it.
/// </summary>
[Scoped]
public sealed class GrantConfirmations(UarDb db, DomainEvents events, WaitingJobs jobs, TimeProvider clock)
{
    private static readonly RowsByKey<Grant> Waiting = new(
        db => db.Grants.Where(grant =>
            (grant.State == GrantState.Live && grant.ConfirmedAt == null) || (grant.State == GrantState.Ended && grant.RemovedAt == null)),
        grant => grant.PersonId);

    private static readonly RowsByKey<AssignmentSource> OfRequest =
        new(db => db.AssignmentSources.Include(source => source.Assignment), source => source.RequestId);

    /// <summary>Updates all of these people's grants that still wait for a target.</summary>
    public async Task NoteAsync(IEnumerable<Person> people, CancellationToken ct)
    {
        var waiting = await Waiting.ReadAsync(db, people.SelectMany(person => person.AllIds), ct);
        await OfRequest.ReadAsync(db, waiting.Select(grant => grant.RequestId), ct);
        await jobs.PreloadAsync(waiting.Where(grant => grant.State == GrantState.Live).Select(grant => grant.Id), ct);
        foreach (var grant in waiting)
        {
            await NoteAsync(grant, ct);
        }
    }

    /// <summary>Updates one grant. The assignment sources of its request must be loaded.</summary>
    public async Task NoteAsync(Grant grant, CancellationToken ct)
    {
        var sources = db.Tracked<AssignmentSource>().FindAll(source => source.RequestId == grant.RequestId);
        if (grant is { State: GrantState.Live, ConfirmedAt: null }
            && sources.TrueForAll(source => !source.IsLive || source.Assignment.State == AssignmentState.Confirmed))
        {
            grant.ConfirmedAt = clock.GetUtcNow();
            await events.PublishAsync(new GrantConfirmed(grant), ct);
        }

        // Access that another grant still gives need not be gone for this grant to count as removed.
        if (grant is { State: GrantState.Ended, RemovedAt: null }
            && sources.TrueForAll(source => source.Assignment is { Wanted: Wanted.Present } or { State: AssignmentState.Confirmed }))
        {
            grant.RemovedAt = clock.GetUtcNow();
        }
    }
}
