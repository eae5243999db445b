using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Reviews;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Grants;

/// <summary>
/// Starts the <c>grant-started</c> workflows of a grant that has an end, and cancels them when it ends early. When the grant ends, it also
/// updates the open review rows about it.
/// </summary>
[JobName("grant.follow")]
public sealed record FollowGrant(string GrantId, string? RequestId) : IJob
{
    string IJob.Queue => Queues.Steps;

    bool IJob.IsBatchable => true;
}

internal sealed class FollowGrantHandler(UarDb db, UnitOfWork work, DefinitionStore definitions, RunStore runs, Engine engine, SettleItems reviews)
    : JobHandler<FollowGrant>
{
    protected override Task RunAsync(FollowGrant job, CancellationToken ct) => RunTogetherAsync([job], ct);

    protected override Task<List<FollowGrant>> RunTogetherAsync(List<FollowGrant> jobs, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var ids = jobs.ConvertAll(job => job.GrantId);
            var grants = await db.Grants.Among(grant => grant.Id, ids).ToListAsync(ct);
            var followed = await db.Instances.Among(each => each.GrantId, ids).Select(each => each.GrantId).ToHashSetAsync(ct);
            foreach (var grant in grants.Where(grant => grant.EndedEarly && followed.Contains(grant.Id)))
            {
                await CancelAsync(grant, ct);
            }

            await StartAsync(grants.FindAll(grant => grant is { EndedEarly: false, Until: not null, State: not GrantState.Scheduled }
                && !followed.Contains(grant.Id)), ct);
            await reviews.NoteEndsAsync([.. grants.Where(grant => grant.State == GrantState.Ended).Select(grant => grant.Id)], ct);
            return new List<FollowGrant>();
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(FollowGrant job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("The workflow that announces the end of this access could not run"));

    private async Task CancelAsync(Grant grant, CancellationToken ct)
    {
        foreach (var run in (await runs.OfGrantAsync(grant.Id, ct)).Where(run => run.Instance.EndedAt is null))
        {
            await engine.CancelAsync(run, RequestStatus.Cancelled, ct);
        }
    }

    private async Task StartAsync(List<Grant> grants, CancellationToken ct)
    {
        if (grants.Count == 0)
        {
            return;
        }

        // Forces a conflict if a grant is being ended at the same time, as that job would find no run to cancel.
        grants.ForEach(grant => grant.Touch());
        foreach (var definition in (await definitions.InUseAsync(ct)).Where(each => each.Process.Start.Trigger == Triggers.GrantStarted))
        {
            foreach (var run in await runs.BeginAsync(grants, definition, ct))
            {
                await engine.StartAsync(run, ct);
            }
        }
    }
}
