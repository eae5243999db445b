using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>
/// Stores the wanted state of assignments and queues the converger, inside the caller's unit of work. It calls no target.
/// </summary>
[Scoped]
public sealed class Intents(UarDb db, UnitOfWork work, Connectors connectors, AuditLog audit, TimeProvider clock)
{
    private static readonly RowsByKey<Assignment> OfPerson =
        new(db => db.Assignments.Include(each => each.Entitlement).Include(each => each.Sources), each => each.PersonId);

    private static readonly CompiledQuery<string, string?, Assignment> OfPersonForRequest = new((db, personId, requestId) =>
        db.Assignments.Include(each => each.Entitlement)
            .Include(each => each.Sources.Where(source => source.IsLive || source.RequestId == requestId))
            .Where(each => each.PersonId == personId));

    public Task PreloadAsync(IEnumerable<string> personIds, CancellationToken ct) => OfPerson.PreloadAsync(db, personIds, ct);

    /// <summary>Loads the person's assignments, with their live sources and this request's. Call it before the other methods.</summary>
    public async Task<List<Assignment>> LoadAsync(string personId, string? requestId, CancellationToken ct)
    {
        if (!OfPerson.IsPreloaded(db, personId))
        {
            await db.LoadOnceAsync(
                (OfPersonForRequest, $"{personId}/{requestId}"), UarDb.StateOf<Person>(db, personId),
                () => OfPersonForRequest.ListAsync(db, personId, requestId, ct));
        }

        return Of(personId);
    }

    public List<Assignment> Of(string personId) => db.Tracked<Assignment>().FindAll(each => each.PersonId == personId);

    public Assignment Of(string personId, Entitlement entitlement) =>
        Of(personId).Find(each => each.EntitlementId == entitlement.Id)
        ?? db.Assignments.Add(new()
        {
            PersonId = personId,
            EntitlementId = entitlement.Id,
            Entitlement = entitlement,
            Target = entitlement.Target,
        }).Entity;

    public AssignmentSource SourceOf(Assignment assignment, string requestId) =>
        assignment.Sources.Find(source => source.RequestId == requestId)
        ?? db.AssignmentSources.Add(new() { AssignmentId = assignment.Id, Assignment = assignment, RequestId = requestId }).Entity;

    /// <summary>
    /// Records that the request needs the entitlement. A new need rechecks even a confirmed one, as it may have been lost.
    /// </summary>
    /// <param name="isApplied">True when this step has changed the target itself.</param>
    public void Need(string personId, Entitlement entitlement, string requestId, bool isApplied = false)
    {
        var assignment = Of(personId, entitlement);
        var source = SourceOf(assignment, requestId);
        source.Until = null;
        if (!source.IsLive)
        {
            source.IsLive = true;
            Want(assignment, Wanted.Present, requestId, isApplied);
        }
    }

    /// <summary>Records that the request no longer needs the entitlement. It is removed unless another request needs it.</summary>
    /// <param name="isApplied">True when this step has changed the target itself.</param>
    public void Release(Assignment assignment, string requestId, bool isApplied = false)
    {
        if (assignment.Sources.Find(source => source.RequestId == requestId) is { IsLive: true } source)
        {
            (source.IsLive, source.Until) = (false, null);
            if (!assignment.Sources.Exists(other => other.IsLive))
            {
                Want(assignment, Wanted.Absent, requestId, isApplied);
            }
        }
    }

    /// <summary>
    /// Unlinks the request from the assignment without removing the access. Unless another request needs it, the person keeps it without a
    /// grant.
    /// </summary>
    public void LetGo(Assignment assignment, string requestId)
    {
        if (assignment.Sources.Find(source => source.RequestId == requestId) is { IsLive: true } source)
        {
            assignment.Sources.Remove(source);
            db.AssignmentSources.Remove(source);
            if (!assignment.Sources.Exists(other => other.IsLive))
            {
                if (assignment.Member is not null && connectors.Find(assignment.Target) is ClientConnector { HoldsSshKeys: true })
                {
                    work.Enqueue(new ClearSshKeys(assignment.PersonId, assignment.Target));
                }

                assignment.LetGo();
            }
        }
    }

    public void Want(Assignment assignment, Wanted wanted, string? requestId, bool isApplied = false)
    {
        // Grants and incidents may be waiting for an earlier intent, and only the converger settles those.
        var isSettled = assignment.IntentNumber == 0 || assignment.State == AssignmentState.Confirmed;
        assignment.Want(wanted, requestId, clock.GetUtcNow());
        if (isApplied && isSettled)
        {
            Confirm(assignment);
        }
        else
        {
            Queue(assignment);
        }
    }

    /// <summary>Records that the target is as wanted. The assignment's person and entitlement must be loaded.</summary>
    internal void Confirm(Assignment assignment)
    {
        assignment.Confirm(clock.GetUtcNow());
        Audit("assignment.confirmed", assignment);
    }

    internal void Audit(string type, Assignment assignment, string? reason = null) => audit.Record(type, assignment.Person.Target, new
    {
        assignment.Person.Username,
        assignment.Target,
        entitlement = assignment.Entitlement.Name,
        assignment.Wanted,
        readBack = connectors.Find(assignment.Target)?.IsReadBack,
        assignment.RequestId,
        reason,
    });

    /// <summary>Rechecks an entitlement's wanted and unconfirmed assignments, after it was bound to something else in its target.</summary>
    public async Task LookAgainAsync(Entitlement entitlement, CancellationToken ct)
    {
        var affected = await db.Assignments.Where(each => each.EntitlementId == entitlement.Id)
            .Where(each => each.Wanted == Wanted.Present || each.State != AssignmentState.Confirmed).ToListAsync(ct);
        affected.ForEach(each => Want(each, each.Wanted, requestId: null));
    }

    /// <summary>Queues the converger, unless this step already has: one job handles all of a person's assignments in a target.</summary>
    public void Queue(Assignment assignment)
    {
        var canWait = work.IsBulk && assignment.Wanted == Wanted.Present;
        if (!work.Jobs.OfType<Converge>()
            .Any(job => job.PersonId == assignment.PersonId && job.Target == assignment.Target && (canWait || !job.CanWait)))
        {
            var connector = connectors.Find(assignment.Target);
            var queue = connector is null ? Queues.Steps : Queues.OfTarget(assignment.Target);
            work.Enqueue(new Converge(assignment.PersonId, assignment.Target, queue, assignment.RequestId)
            {
                CanWait = canWait,
                IsBatchable = connector is IBulkConnector { ServesMany: true },
            });
        }
    }
}
