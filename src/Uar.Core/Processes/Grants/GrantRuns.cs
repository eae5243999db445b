using Uar.Core.Access.Grants;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Renewals;

namespace Uar.Core.Processes.Grants;

/// <summary>Keeps a grant's request, its renewal and the workflows that run beside it in step with the grant.</summary>
internal sealed class GrantRuns(UarDb db, UnitOfWork work, RunStore runs, Waits waits, StopRenewal stopRenewal)
    : ISubscriber<GrantStarted>, ISubscriber<GrantMoved>, ISubscriber<GrantEnded>
{
    public Task HandleAsync(GrantStarted happened, CancellationToken ct)
    {
        if (happened.Grant is { Until: not null } grant)
        {
            work.Enqueue(new FollowGrant(grant.Id, grant.RequestId));
        }

        return Task.CompletedTask;
    }

    public async Task HandleAsync(GrantMoved happened, CancellationToken ct)
    {
        foreach (var run in await runs.OfGrantAsync(happened.Grant.Id, ct))
        {
            waits.Replan(run);
        }
    }

    public async Task HandleAsync(GrantEnded happened, CancellationToken ct)
    {
        var grant = happened.Grant;
        if (grant.EndedEarly)
        {
            await stopRenewal.RunAsync(grant, ct);
        }

        work.Enqueue(new FollowGrant(grant.Id, grant.RequestId));

        // From now on the person may ask again.
        (await db.Requests.FindAsync([grant.RequestId], ct))!.DuplicateKey = null;
    }
}
