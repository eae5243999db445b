using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Accounts;

namespace Uar.Core.Provisioning.Reconciliation;

/// <summary>Takes an extra member out of a managed group, unless they have been granted it since.</summary>
[JobName("directory.remove-member")]
public sealed record RemoveMember(string DriftId) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;

    internal static void Queue(Drift drift, UnitOfWork work)
    {
        drift.State = DriftState.Removing;
        work.Enqueue(new RemoveMember(drift.Id));
    }
}

internal sealed class RemoveMemberHandler(UarDb db, UnitOfWork work, IDirectory directory, AuditLog audit, TimeProvider clock)
    : JobHandler<RemoveMember>
{
    protected override async Task RunAsync(RemoveMember job, CancellationToken ct)
    {
        if (await db.Drifts.AsNoTracking().SingleOrDefaultAsync(each => each.Id == job.DriftId && each.State == DriftState.Removing, ct) is not { } drift)
        {
            return;
        }

        var grants = await db.Grants.AsNoTracking().Where(grant => grant.Account!.DirectoryId == drift.DirectoryId && grant.RemovedAt == null).ToListAsync(ct);
        var granted = grants.Exists(grant => grant.IsLiveAt(clock.GetUtcNow()) && grant.Groups.Select(DistinguishedName.Normalize).Contains(drift.Group));
        if (!granted)
        {
            await directory.RemoveMemberAsync(drift.Group, drift.DirectoryId, ct);
        }

        await work.RunAsync(
            async () =>
            {
                (await db.Drifts.FindAsync([drift.Id], ct))?.State = granted ? DriftState.Adopted : DriftState.Removed;
                if (!granted)
                {
                    audit.Record("group.left", new Target(Kinds.Drift, drift.Id), new { drift.Username, group = drift.Group });
                }

                // Puts them back if a grant came between our look and our write.
                if (await db.Accounts.SingleOrDefaultAsync(account => account.DirectoryId == drift.DirectoryId, ct) is { } known)
                {
                    work.Enqueue(new SyncAccount(known.Id, RequestId: null));
                }
            },
            ct);
    }

    protected override async Task<FailedJob?> GiveUpAsync(RemoveMember job, Exception error, CancellationToken ct) =>
        await db.Drifts.FindAsync([job.DriftId], ct) is { } drift
            ? new FailedJob($"{drift.Username} could not be removed from {drift.GroupName}") { MustSucceed = true }
            : null;
}
