using Uar.Core.Access.Grants;
using Uar.Core.Platform.Audit;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Core.Provisioning.Assignments;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Requests;

/// <summary>The only writer of a request's status, which follows its instance. A closed request never opens again.</summary>
[Scoped]
public sealed class RequestStatuses(
    ActivityCatalog activities, GrantLedger grants, EarlyAccess early, RequestHistory history, AuditLog audit, TimeProvider clock)
{
    public async Task FollowAsync(Run run, CancellationToken ct)
    {
        await FollowInstanceAsync(run, ct);
        var isOver = run.State.Tokens.IsEmpty || run.Request is { ClosedAt: not null, Status: not RequestStatus.Approved };
        if (isOver && run.Grant is null && run.FindStep(ActivityNames.Endpoint) is not null)
        {
            await early.EndAsync(run.Request.Id, ct);
        }
    }

    private async Task FollowInstanceAsync(Run run, CancellationToken ct)
    {
        var request = run.Request;
        if (request.ClosedAt is not null || run.Instance.GrantId is not null)
        {
            return;
        }

        var (status, isFinal) = Of(run, activities.DeclarationOf);
        if (isFinal && request.ReviewId is not null)
        {
            // A review's part gets no history line or audit event here, as the review records its own.
            (request.Status, request.ClosedAt) = (status, clock.GetUtcNow());
            return;
        }

        if (isFinal)
        {
            await CloseAsync(run, status, ct);
            return;
        }

        request.Status = status;
    }

    /// <summary>The status that follows from where the run's tokens stand.</summary>
    public static (string Status, bool IsFinal) Of(Run run, Func<Node, ActivityDeclaration?> declarationOf)
    {
        var state = run.State;
        if (state.StatusIsFinal || state.Tokens.IsEmpty)
        {
            return (run.Process.Start.Trigger == Triggers.ReviewOpened ? RequestStatus.Closed
                : state.StatusIsFinal ? state.Status! : run.Grant is null ? RequestStatus.Cancelled : RequestStatus.Approved, true);
        }

        var nodes = state.Tokens.Select(token => run.Process[token.At]).ToList();
        var provisioning = !nodes.OfType<UserTask>().Any() && nodes.Exists(node => declarationOf(node)?.Grants == true);
        return (provisioning ? RequestStatus.Provisioning : state.Status ?? RequestStatus.Pending, false);
    }

    private async Task CloseAsync(Run run, string status, CancellationToken ct)
    {
        var request = run.Request;
        var before = new { request.Status };
        (request.Status, request.ClosedAt) = (status, clock.GetUtcNow());
        history.Add(request.Id, HistoryKind.Ended, $"Request {status}");
        audit.Record(
            $"access_request.{(status == RequestStatus.Rejected ? "denied" : status)}", request.Target, new { request.Status }, before);

        if (status != RequestStatus.Approved && run.Grant is { State: not GrantState.Ended } grant)
        {
            await grants.EndAsync(grant, $"the request was {status}", ct);
        }

        // A public request keeps its duplicate key while its access lasts. A signed-in requester may ask again, for more time.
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
