using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Users;

/// <summary>Reads the whole directory for the lists of users. A reading that fails leaves the earlier one as it is.</summary>
[JobName("directory.read-users")]
public sealed record ReadUsers : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class ReadUsersHandler(UarDb db, UnitOfWork work, IDirectory directory, ListedUsers rows, RefreshUsers refresh, TimeProvider clock)
    : JobHandler<ReadUsers>
{
    protected override async Task RunAsync(ReadUsers job, CancellationToken ct)
    {
        var began = clock.GetUtcNow();
        IReadOnlyList<DirectoryAccount> accounts;
        try
        {
            accounts = await directory.ListAccountsAsync(ct);
        }
        catch (OutageException outage)
        {
            await work.RunAsync(() => FinishAsync(list => list.Problem = outage.Diagnosis, ct), ct);
            return;
        }

        var (folders, groups) = await rows.ReplaceAsync(accounts, ct);
        await work.RunAsync(
            () => FinishAsync(list => (list.ReadAt, list.Problem, list.Folders, list.Groups) = (began, null, folders, groups), ct), ct);
    }

    protected override async Task<FailedJob?> GiveUpAsync(ReadUsers job, Exception error, CancellationToken ct)
    {
        await FinishAsync(list => list.Problem = error.GetBaseException().Message, ct);
        return null;
    }

    private async Task FinishAsync(Action<UserList> record, CancellationToken ct)
    {
        var list = await db.UserList.SingleAsync(ct);
        record(list);
        list.IsReading = false;
        if (list.ReadAgain)
        {
            await refresh.OrderAsync(ct);
        }
    }
}
