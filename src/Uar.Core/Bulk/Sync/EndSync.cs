using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Users;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Sync;

[Scoped]
public sealed class EndSync(UarDb db, UnitOfWork work, Gate gate, RefreshUsers users, AuditLog audit, TimeProvider clock)
{
    /// <summary>What it has given so far stays.</summary>
    public Task StopAsync(string id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Drift), ct);
            await FinishAsync(id, $"{admin.Username} stopped it.", ct);
        },
        ct);

    /// <summary>Does nothing to a run that has ended.</summary>
    /// <param name="problem">Null when it went through.</param>
    internal Task FinishAsync(string id, string? problem, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var run = await db.SyncRuns.FindAsync([id], ct) ?? throw RefusalException.NotFound("sync");
            if (run.IsRunning is null)
            {
                return;
            }

            (run.IsRunning, run.FinishedAt, run.Problem) = (null, clock.GetUtcNow(), problem);
            run.State = problem is not null ? SyncRunState.Failed
                : await db.SyncRows.AnyAsync(row => row.RunId == id && row.Action == SyncAction.Failed, ct) ? SyncRunState.Partial
                : SyncRunState.Completed;
            audit.Record("directory.sync_ended", Target.All(Kinds.Drift), new { run = id, run.IsDryRun, run.State, run.Accounts, problem });
            work.Enqueue(new PruneSyncs());
            if (!run.IsDryRun)
            {
                await users.OrderAsync(ct);
            }
        },
        ct);
}
