using Uar.Core;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Endpoints;

namespace Uar.Connectors.Http;

/// <summary>Says from the grants alone which access at endpoints should be open, so that no way of ending one can be missed.</summary>
[Scoped]
public sealed class EndpointNeeds(UarDb db, TimeProvider clock)
{
    /// <summary>Its request has a grant that has not ended, or may still get one.</summary>
    public IQueryable<EndpointAccess> Standing() => db.EndpointAccesses.Where(access =>
        db.Grants.Any(grant => grant.RequestId == access.RequestId && grant.State != GrantState.Ended)
        || (!db.Grants.Any(grant => grant.RequestId == access.RequestId) && db.Instances.Any(instance =>
            instance.RequestId == access.RequestId && instance.EndedAt == null
            && (instance.Request!.ClosedAt == null || instance.Request.Status == RequestStatus.Approved))));

    /// <summary>No grant of this person gives the resource now, and no request of theirs has opened it ahead of its grant.</summary>
    public IQueryable<EndpointAccess> Needless()
    {
        var now = clock.GetUtcNow();
        var live = db.Grants
            .Where(grant => grant.State != GrantState.Ended && grant.From <= now && (grant.Until == null || grant.Until > now));
        var ahead = Standing().Where(other =>
            other.State == EndpointState.Open && (other.LatestEndWithoutGrant == null || other.LatestEndWithoutGrant > now));
        return db.EndpointAccesses.Where(access =>
            !live.Any(grant => grant.RequestId == access.RequestId)
            && !live.Any(grant => grant.Person == access.Person && grant.ResourceKey == access.ResourceKey)
            && !ahead.Any(other =>
                other.Person == access.Person && other.ResourceKey == access.ResourceKey && other.Endpoint == access.Endpoint));
    }
}
