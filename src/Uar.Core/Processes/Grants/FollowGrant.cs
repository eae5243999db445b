using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Grants;

/// <summary>Starts the <c>grant-started</c> workflows of a grant that has an end, and cancels them when it ends early.</summary>
[JobName("grant.follow")]
public sealed record FollowGrant(string GrantId, string? RequestId) : IJob
{
    string IJob.Queue => Queues.Steps;
}

internal sealed class FollowGrantHandler(UarDb db, UnitOfWork work, DefinitionStore definitions, RunStore runs, Engine engine)
    : JobHandler<FollowGrant>
{
    protected override Task RunAsync(FollowGrant job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var grant = await db.Grants.SingleAsync(each => each.Id == job.GrantId, ct);
            if (grant.EndedEarly)
            {
                foreach (var run in (await runs.OfGrantAsync(grant.Id, ct)).Where(run => run.Instance.EndedAt is null))
                {
                    await engine.CancelAsync(run, RequestStatus.Cancelled, ct);
                }
            }
            else if (grant is { Until: not null, State: not GrantState.Scheduled } && !await db.Instances.AnyAsync(each => each.GrantId == grant.Id, ct))
            {
                // Races with an early end, whose own job would otherwise find nothing to cancel.
                grant.Touch();
                foreach (var definition in (await definitions.AllLatestAsync(ct)).Where(each => each.Process.Start.Trigger == Triggers.GrantStarted))
                {
                    await engine.StartAsync(await runs.BeginAsync(grant, definition, ct), ct);
                }
            }
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(FollowGrant job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("The workflow that announces the end of this access could not run"));
}
