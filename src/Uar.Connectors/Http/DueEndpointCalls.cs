using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Endpoints;

namespace Uar.Connectors.Http;

/// <summary>Queues the opening call when a later grant starts, and the closing call when nothing needs the access any more.</summary>
internal sealed class DueEndpointCalls(UarDb db, UnitOfWork work, EndpointNeeds needs) : IDueWork
{
    private const int Batch = 100;

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var unclosed = db.EndpointAccesses.Where(access => access.State == EndpointState.Open || access.State == EndpointState.Waiting);
        if (!await unclosed.AnyAsync(ct))
        {
            return false;
        }

        var (realNow, standing) = (TimeProvider.System.GetUtcNow(), needs.Standing());
        var waiting = db.EndpointAccesses.Where(access => access.State == EndpointState.Waiting);
        var started = waiting
            .Where(access => db.Grants.Any(grant => grant.RequestId == access.RequestId && grant.State == GrantState.Live));
        var dropped = waiting.Where(access => !standing.Any(other => other.Id == access.Id));
        var ended = needs.Needless()
            .Where(access => access.State == EndpointState.Open && (access.BusyUntil == null || access.BusyUntil <= realNow));
        return await MoveAsync(started, EndpointState.Open, ct)
            | await MoveAsync(dropped, EndpointState.Closed, ct)
            | await MoveAsync(ended, EndpointState.Closing, ct);
    }

    private Task<bool> MoveAsync(IQueryable<EndpointAccess> due, EndpointState state, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var batch = await due.OrderBy(access => access.Id).Take(Batch).ToListAsync(ct);
            foreach (var access in batch)
            {
                access.State = state;
                if (state != EndpointState.Closed)
                {
                    work.Enqueue(new CallEndpoint(access.Id, access.Endpoint, Closes: state == EndpointState.Closing, access.RequestId));
                }
            }

            return batch.Count == Batch;
        },
        ct);
}
