using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Connectors.Http;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;
using Uar.Workflows.Model;

namespace Uar.Activities.Http;

internal sealed class RequestAtEndpoint(EndpointClient client, GrantPeriods periods, IServiceScopeFactory scopes, TimeProvider clock)
    : IServiceActivity
{
    public ActivityDeclaration Declaration => new(
        ActivityNames.Endpoint, "Give access in another system",
        "Calls an endpoint that an admin has named, and again when the grant ends.")
    {
        Effect = ActivityEffect.CallsEndpoint,
        Grants = true,
        Inputs = [new("endpoint", InputKind.Endpoint, "The endpoint's name. It must serve the request's resource.") { Required = true }],
    };

    /// <summary>An endpoint that cannot be called has no queue, and the step then fails at once.</summary>
    public string? QueueOf(Step step) => ObjectionTo(step) is null ? Queues.OfTarget(TargetOf(step)) : null;

    public async Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        if (ObjectionTo(step) is { } why)
        {
            throw new GrantRefusedException(why);
        }

        // The assignment must survive if this step fails or loses a race, so it is committed in a scope of its own.
        await using var scope = scopes.CreateAsyncScope();
        var (services, from) = (scope.ServiceProvider, step.Run.Grant?.From ?? periods.Preview(step.Run)?.From ?? clock.GetUtcNow());
        if (await services.GetRequiredService<RestoreHold>().SinceAsync(ct) is not null)
        {
            throw new OutageException("The endpoint", "it is not called until an admin has seen the differences after the restore");
        }

        if (await services.GetRequiredService<UnitOfWork>().RunAsync(() => IntendAsync(services, step, from, ct), ct) is { } assignment)
        {
            var blocked = await services.GetRequiredService<Converger>()
                .RunAsync(assignment.PersonId, assignment.Target, finishesJob: false, ct);
            Converger.RequireNoneBlocked(blocked.Where(each => each.Id == assignment.Id && each.Wanted == Wanted.Present));
        }

        return null;
    }

    private static string TargetOf(Step step) => TargetKeys.OfEndpoint(step.RequiredInput("endpoint"));

    private string? ObjectionTo(Step step) => client.Objection(step.RequiredInput("endpoint"), step.Request.ResourceKey, asNotice: false);

    /// <returns>The assignment to carry out, or null if the token has moved on or the grant has ended.</returns>
    private async Task<Assignment?> IntendAsync(IServiceProvider services, Step step, DateTimeOffset from, CancellationToken ct)
    {
        var run = await services.GetRequiredService<RunStore>().LoadAsync(step.Run.Instance.Id, ct);
        if (run.State.Find(step.Token.Id) is null || run.Grant is { State: GrantState.Ended })
        {
            return null;
        }

        var (resource, target) = (run.Resource!, TargetOf(step));
        var holder = await services.GetRequiredService<AccountBinder>().HolderOfAsync(run.Request, ct);
        run.Grant?.Endpoints = [.. (run.Grant.Endpoints ?? []).Union([target])];
        var starts = run.Grant is null ? from <= clock.GetUtcNow() : run.Grant.State == GrantState.Live;
        var assignment = await services.GetRequiredService<EarlyAccess>().AddAsync(
            holder.HasLeft ? throw GrantLedger.HasLeft(holder) : holder, run.Request.Id, target, resource.Key, starts,
            run.Grant is null ? resource.LatestEndFrom(from) : null, ct);

        // Forces a conflict if the request ends at the same time, as its end would miss this assignment. The step then runs again, and
        // changes nothing more.
        if (services.GetRequiredService<UarDb>().ChangeTracker.Entries<AssignmentSource>().Any(entry => entry.State != EntityState.Unchanged))
        {
            run.Instance.Touch();
        }

        return assignment;
    }
}
