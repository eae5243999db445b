using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Provisioning.Endpoints;

namespace Uar.Connectors.Http;

/// <summary>
/// The opening and the closing call. Each is claimed in the database before it is made, and a claim touches all of the person's
/// rows for that endpoint and resource, so that of an opening and a closing call that race, one sees the other.
/// </summary>
[Scoped]
public sealed class EndpointCalls(
    UarDb db, UnitOfWork work, EndpointClient client, EndpointNeeds needs, RequestHistory history, AuditLog audit, TimeProvider clock)
{
    private static readonly TimeSpan LongestCall = EndpointClient.Patience * 3;

    /// <returns>The request's record for this endpoint, which an earlier try may have made.</returns>
    public Task<EndpointAccess> RecordAsync(EndpointAccess intent, CancellationToken ct) => work.RunAsync(
        async () => await db.EndpointAccesses
            .SingleOrDefaultAsync(each => each.RequestId == intent.RequestId && each.Endpoint == intent.Endpoint, ct)
            ?? db.EndpointAccesses.Add(intent).Entity,
        ct);

    public Task OpenAsync(string id, CancellationToken ct) => CallAsync(id, closes: false, ct);

    public Task CloseAsync(string id, CancellationToken ct) => CallAsync(id, closes: true, ct);

    private async Task CallAsync(string id, bool closes, CancellationToken ct)
    {
        if (await work.RunAsync(() => ClaimAsync(id, closes, ct), ct) is not { } access)
        {
            return;
        }

        var action = closes ? "close" : "open";
        try
        {
            var body = StoredJson.Read<CallFacts>(access.FactsJson) with { Action = action };
            await client.PostAsync(client.Require(access.Endpoint), $"{id}-{action}", body, ct);
        }
        catch (Exception error) when (error is StepFailedException or OutageException { InnerException: null })
        {
            await work.RunAsync(async () => (await LoadAsync(id, ct)).BusyUntil = null, ct);
            throw;
        }

        await work.RunAsync(async () => Confirm(await LoadAsync(id, ct), closes), ct);
    }

    /// <returns>Null when the call is not, or no longer, to be made.</returns>
    private async Task<EndpointAccess?> ClaimAsync(string id, bool closes, CancellationToken ct)
    {
        var access = await LoadAsync(id, ct);
        if (closes ? access.State != EndpointState.Closing : access is not { State: EndpointState.Open, OpenedAt: null })
        {
            return null;
        }

        var others = await db.EndpointAccesses
            .Where(other => other.Person == access.Person && other.ResourceKey == access.ResourceKey && other.Endpoint == access.Endpoint)
            .Where(other => other.Id != id && other.State != EndpointState.Closed).ToListAsync(ct);
        if (closes && !await needs.Needless().AnyAsync(each => each.Id == id, ct))
        {
            // A newer grant carries the access on. This call is queued again when that one ends.
            access.State = EndpointState.Open;
            return null;
        }

        var realNow = TimeProvider.System.GetUtcNow();
        if (!closes)
        {
            if (!await needs.Standing().AnyAsync(each => each.Id == id, ct))
            {
                return null;
            }

            if (client.Objection(access.Endpoint, access.ResourceKey, asNotice: false) is { } why)
            {
                throw new GrantRefusedException(why);
            }

            if (others.Exists(other => other.BusyUntil > realNow))
            {
                throw new OutageException($"The endpoint '{access.Endpoint}'", "an earlier call about the same access is still on its way");
            }
        }

        others.ForEach(other => other.Touch());
        access.BusyUntil = realNow + LongestCall;
        return access;
    }

    private void Confirm(EndpointAccess access, bool closed)
    {
        access.BusyUntil = null;
        if (closed)
        {
            access.State = EndpointState.Closed;
        }
        else
        {
            access.OpenedAt = clock.GetUtcNow();
        }

        var verb = closed ? "closed" : "opened";
        history.Add(access.RequestId, HistoryKind.Change, $"Access {verb} at {access.Endpoint}");
        var facts = new { access.Endpoint, access.Person, resource = access.ResourceKey };
        audit.Record($"endpoint.{verb}", new Target(Kinds.Request, access.RequestId), facts);
    }

    private Task<EndpointAccess> LoadAsync(string id, CancellationToken ct) => db.EndpointAccesses.SingleAsync(each => each.Id == id, ct);
}
