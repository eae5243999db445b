using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>
/// Access that a workflow step gives in one target, possibly before the request has a grant. The grant takes it over; without one, it ends
/// with the request or after the resource's longest duration. This works inside the caller's unit of work.
/// </summary>
[Scoped]
public sealed class EarlyAccess(UarDb db, Entitlements entitlements, Intents intents, TimeProvider clock) : ISubscriber<PersonMerged>
{
    /// <summary>Stores the intent. The step then runs the converger itself, as it waits for the answer.</summary>
    /// <param name="starts">False when the grant starts later. The target is then only recorded, and nothing is given yet.</param>
    /// <param name="latestEnd">When the access ends if no grant comes. Null when the request has a grant, or its resource no limit.</param>
    public async Task<Assignment> AddAsync(
        Person person, string requestId, string target, string name, bool starts, DateTimeOffset? latestEnd, CancellationToken ct)
    {
        await intents.LoadAsync(person.Id, requestId, ct);
        var assignment = intents.Of(person.Id, await entitlements.OfAsync(target, name, ct));
        var (isNew, source) = (assignment.IntentNumber == 0, intents.SourceOf(assignment, requestId));
        if (starts && !source.IsLive)
        {
            person.Touch();
            (source.IsLive, source.Until) = (true, latestEnd);
            assignment.Want(Wanted.Present, requestId, clock.GetUtcNow());

            // Let the sweep retry, in case the step stops waiting and takes its error path.
            assignment.RetryAt = clock.GetUtcNow().AddMinutes(2);
        }
        else if (isNew)
        {
            assignment.Want(Wanted.Absent, requestId, clock.GetUtcNow());
            assignment.Confirm(clock.GetUtcNow());
        }

        return assignment;
    }

    /// <summary>The targets that the request's steps have chosen, without those that refused.</summary>
    public async Task<List<string>> TargetsOfAsync(string requestId, CancellationToken ct) =>
        await db.Assignments.OfRequest(requestId).Where(each => each.State != AssignmentState.Blocked || each.Wanted == Wanted.Absent)
            .Select(each => each.Target).Distinct().ToListAsync(ct);

    /// <summary>Ends the early access of a request that will get no grant.</summary>
    public async Task EndAsync(string requestId, CancellationToken ct)
    {
        foreach (var personId in await db.Assignments.OfRequest(requestId).Select(each => each.PersonId).Distinct().ToListAsync(ct))
        {
            (await db.People.FindAsync([personId], ct))!.Touch();
            (await intents.LoadAsync(personId, requestId, ct)).ForEach(assignment => intents.Release(assignment, requestId));
        }
    }

    /// <summary>
    /// When a requester without an account gets one, moves their endpoint access to the account's holder unchanged. Closing it and opening
    /// it again is unsafe, as the two calls could arrive out of order.
    /// </summary>
    public async Task HandleAsync(PersonMerged happened, CancellationToken ct)
    {
        var (former, person) = happened;
        var told = (await intents.LoadAsync(former.Id, requestId: null, ct))
            .FindAll(each => former.DirectoryId is null && each.Memo is not null);
        foreach (var assignment in told)
        {
            await intents.LoadAsync(person.Id, requestId: null, ct);
            var theirs = intents.Of(person.Id, assignment.Entitlement);
            foreach (var source in assignment.Sources.FindAll(source => source.IsLive))
            {
                intents.Need(person.Id, assignment.Entitlement, source.RequestId);
                intents.SourceOf(theirs, source.RequestId).Until = source.Until;
                intents.Release(assignment, source.RequestId);
            }

            (theirs.Memo, assignment.Memo) = (theirs.Memo ?? assignment.Memo, null);
            intents.Want(theirs, theirs.Wanted, assignment.RequestId);
        }
    }
}

internal sealed class DueEarlyAccess(UarDb db, UnitOfWork work, EarlyAccess early, TimeProvider clock) : IDueWork
{
    public void Watch(DueRows rows, DateTimeOffset by) => rows.Add(Due(by));

    public Task<bool> RunAsync(CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var requestId = await Due(clock.GetUtcNow()).Select(source => source.RequestId).FirstOrDefaultAsync(ct);
            if (requestId is not null)
            {
                await early.EndAsync(requestId, ct);
            }

            return requestId is not null;
        },
        ct);

    private IQueryable<AssignmentSource> Due(DateTimeOffset by) =>
        db.AssignmentSources.Where(source => source.Until <= by).OrderBy(source => source.Until);
}
