using Uar.Core.Audit;
using Uar.Core.Grants;
using Uar.Core.Instances;
using Uar.Core.Steps;
using Uar.Workflows.Model;

namespace Uar.Core.Requests;

/// <summary>The only writer of a request's status, which follows its instance. A closed request never opens again.</summary>
[Scoped]
public sealed class RequestStatuses(ActivityCatalog activities, GrantLedger grants, RequestHistory history, AuditLog audit, TimeProvider clock)
{
    public async Task FollowAsync(Run run, CancellationToken ct)
    {
        var (request, state) = (run.Request, run.State);
        if (request.ClosedAt is not null || run.Instance.GrantId is not null)
        {
            return;
        }

        if (state.StatusIsFinal || state.Tokens.IsEmpty)
        {
            await CloseAsync(run, state.StatusIsFinal ? state.Status! : run.Grant is null ? RequestStatus.Cancelled : RequestStatus.Approved, ct);
            return;
        }

        var nodes = state.Tokens.Select(token => run.Process[token.At]).ToList();
        var provisioning = !nodes.OfType<UserTask>().Any() && nodes.Exists(node => activities.DeclarationOf(node)?.Grants == true);
        request.Status = provisioning ? RequestStatus.Provisioning : state.Status ?? RequestStatus.Pending;
    }

    private async Task CloseAsync(Run run, string status, CancellationToken ct)
    {
        var request = run.Request;
        var before = new { request.Status };
        (request.Status, request.ClosedAt) = (status, clock.GetUtcNow());
        history.Add(request.Id, HistoryKind.Ended, $"Request {status}");
        audit.Record($"access_request.{(status == RequestStatus.Rejected ? "denied" : status)}", request.Target, new { request.Status }, before);

        if (status != RequestStatus.Approved && run.Grant is { State: not GrantState.Ended } grant)
        {
            await grants.EndAsync(grant, $"the request was {status}", ct);
        }

        // A stranger who has access gains nothing by asking again, but someone signed in may want more time.
        if (request.RequesterId is not null || run.Grant is null or { State: GrantState.Ended })
        {
            request.DuplicateKey = null;
        }

        if (request.AccountId is null)
        {
            request.ClaimedUsername = null;
        }
    }
}
