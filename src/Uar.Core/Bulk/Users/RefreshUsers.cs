using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Users;

[Scoped]
public sealed class RefreshUsers(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    public Task RunAsync(CancellationToken ct) => work.RunAsync(
        async () =>
        {
            await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Account), ct);
            audit.Record("directory.reading_ordered", Target.All(Kinds.Account));
            await OrderAsync(ct);
        },
        ct);

    /// <summary>Queues a read of the directory, inside the caller's unit of work. At most one read runs and one waits.</summary>
    internal async Task OrderAsync(CancellationToken ct)
    {
        var list = await db.UserList.SingleOrDefaultAsync(ct) ?? db.UserList.Add(new UserList()).Entity;
        list.ReadAgain = list.IsReading;
        if (!list.IsReading)
        {
            (list.IsReading, list.StartedAt) = (true, clock.GetUtcNow());
            work.Enqueue(new ReadUsers());
        }
    }
}

internal sealed class DueUserList(
    UarDb db, UnitOfWork work, RefreshUsers refresh, ReconciliationSettings settings, TimeProvider clock) : IDueWork
{
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMinutes(1);

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        if (settings.UserListInterval is { } interval)
        {
            await work.RunAsync(
                async () =>
                {
                    if (await db.UserList.SingleOrDefaultAsync(ct) is not { } list
                        || (!list.IsReading && list.StartedAt + (list.Problem is null ? interval : PauseAfterFailure) <= clock.GetUtcNow()))
                    {
                        await refresh.OrderAsync(ct);
                    }
                },
                ct);
        }

        return false;
    }
}
