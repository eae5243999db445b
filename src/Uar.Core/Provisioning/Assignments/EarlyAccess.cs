using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>
/// Access that a workflow's step gives in one target, which it may do ahead of its grant. Its grant takes it over. Without one it ends
/// with the request, or at the resource's longest duration. This works inside the caller's unit of work.
/// </summary>
[Scoped]
public sealed class EarlyAccess(UarDb db, Entitlements entitlements, Intents intents, TimeProvider clock) : ISubscriber<PersonMerged>
{
    /// <summary>Stores the intent. The step then runs the converger itself, as it waits for the answer.</summary>
    /// <param name="starts">False for a grant that starts later. The choice of the target is then only kept for it.</param>
    /// <param name="latestEnd">Null when the request has a grant, or its resource no limit.</param>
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

            // In case the step gives up waiting, and takes its error path.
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

    /// <summary>For a request that will get no grant.</summary>
    public async Task EndAsync(string requestId, CancellationToken ct)
    {
        foreach (var personId in await db.Assignments.OfRequest(requestId).Select(each => each.PersonId).Distinct().ToListAsync(ct))
        {
            (await db.People.FindAsync([personId], ct))!.Touch();
            (await intents.LoadAsync(personId, requestId, ct)).ForEach(assignment => intents.Release(assignment, requestId));
        }
    }

    /// <summary>
    /// A requester without an account has got one. Closing their access at an endpoint and opening it anew could cross on the way, so
    /// what the endpoint was told passes to the account's holder as it is.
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
    public Task<bool> RunAsync(CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var now = clock.GetUtcNow();
            var requestId = await db.AssignmentSources.Where(source => source.Until <= now).OrderBy(source => source.Until)
                .Select(source => source.RequestId).FirstOrDefaultAsync(ct);
            if (requestId is not null)
            {
                await early.EndAsync(requestId, ct);
            }

            return requestId is not null;
        },
        ct);
}
