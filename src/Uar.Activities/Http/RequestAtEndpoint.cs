using Microsoft.Extensions.DependencyInjection;
using Uar.Connectors.Http;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Steps;
using Uar.Core.Provisioning.Endpoints;
using Uar.Workflows.Model;

namespace Uar.Activities.Http;

internal sealed class RequestAtEndpoint(EndpointClient client, GrantPeriods periods, IServiceScopeFactory scopes, TimeProvider clock)
    : IServiceActivity
{
    public ActivityDeclaration Declaration => new(
        "http.request", "Give access in another system", "Calls an endpoint that an admin has named, and again when the grant ends.")
    {
        Effect = ActivityEffect.CallsEndpoint,
        Grants = true,
        Inputs = [new("endpoint", InputKind.Endpoint, "The endpoint's name. It must serve the request's resource.") { Required = true }],
    };

    public string Queue => Queues.Http;

    public async Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        var (run, resource, endpoint) = (step.Run, step.Run.Resource!, step.RequiredInput("endpoint"));
        if (client.Objection(endpoint, resource.Key, asNotice: false) is { } why)
        {
            throw new GrantRefusedException(why);
        }

        if (run.Grant is { State: GrantState.Ended })
        {
            return null;
        }

        var from = run.Grant?.From ?? periods.Preview(run)?.From ?? clock.GetUtcNow();
        var approvers = GrantGuard.StandingApprovals(run).Select(approval => approval.Decider).ToList();
        var intent = new EndpointAccess
        {
            RequestId = run.Request.Id,
            Endpoint = endpoint,
            ResourceKey = resource.Key,
            Person = run.Request.Username ?? run.Request.Email!,
            FactsJson = StoredJson.Write(CallFacts.Of(run.Request) with { ApprovedBy = approvers }),
            State = from > clock.GetUtcNow() ? EndpointState.Waiting : EndpointState.Open,
            LatestEndWithoutGrant = resource.LatestEndFrom(from),
        };

        // The record of the call has to outlive a step that fails or loses a race, so it commits in a scope of its own.
        await using var scope = scopes.CreateAsyncScope();
        var calls = scope.ServiceProvider.GetRequiredService<EndpointCalls>();
        var access = await calls.RecordAsync(intent, ct);
        if (access.State is EndpointState.Closing or EndpointState.Closed && run.Grant is null)
        {
            throw new GrantRefusedException($"the time for this request's access at '{endpoint}' has run out.");
        }

        await calls.OpenAsync(access.Id, ct);
        return null;
    }
}
