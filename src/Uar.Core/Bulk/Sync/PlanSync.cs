using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Users;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Sync;

/// <summary>Reads the directory and writes a row for each campus account. A dry run ends here.</summary>
[JobName("directory.plan-sync")]
public sealed record PlanSync(string RunId) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class PlanSyncHandler(
    UarDb db, UnitOfWork work, IDirectory directory, PersonMatcher matcher, SyncRules rules, EndSync end, TimeProvider clock) : JobHandler<PlanSync>
{
    private const int RowsAtOnce = 500;

    protected override async Task RunAsync(PlanSync job, CancellationToken ct)
    {
        var run = await db.SyncRuns.AsNoTracking().SingleAsync(each => each.Id == job.RunId, ct);
        if (run is not { IsRunning: true, Accounts: null })
        {
            return;
        }

        IReadOnlyList<PersonRecords> everyone;
        try
        {
            everyone = await matcher.EveryoneAsync(await directory.ListAccountsAsync(ct), ct);
        }
        catch (OutageException outage)
        {
            await end.FinishAsync(run.Id, outage.Diagnosis, ct);
            return;
        }

        var decide = await rules.ReadAsync(run, only: null, ct);
        var shown = run.DryRunId is null ? null : await db.SyncRows.AsNoTracking()
            .Where(row => row.RunId == run.DryRunId && row.Action == SyncAction.Planned).ToDictionaryAsync(row => row.DirectoryId, ct);
        var onCampus = everyone.Where(person => person.Account is { } account && rules.IsOnCampus(account)).ToList();
        foreach (var people in onCampus.Chunk(RowsAtOnce))
        {
            await work.RunAsync(() => AddRowsAsync(run.Id, people, PlanOf, ct), ct);
        }

        await work.RunAsync(() => GoOnAsync(run.Id, onCampus.Count, everyone, ct), ct);

        SyncPlan PlanOf(PersonRecords person) => shown is null ? decide(person) : decide(person).Within(shown.GetValueOrDefault(person.Key));
    }

    protected override async Task<FailedJob?> GiveUpAsync(PlanSync job, Exception error, CancellationToken ct)
    {
        await end.FinishAsync(job.RunId, error.GetBaseException().Message, ct);
        return null;
    }

    private async Task AddRowsAsync(string runId, PersonRecords[] people, Func<PersonRecords, SyncPlan> planOf, CancellationToken ct)
    {
        var ids = people.Select(person => person.Key).ToList();
        var written = await db.SyncRows.Where(row => row.RunId == runId && ids.Contains(row.DirectoryId))
            .Select(row => row.DirectoryId).ToListAsync(ct);
        foreach (var person in people.ExceptBy(written, person => person.Key))
        {
            planOf(person).WriteTo(db.SyncRows.Add(new SyncRow
            {
                RunId = runId,
                DirectoryId = person.Key,
                Username = person.Username,
                Name = ListedUsers.Storable(person.Name),
                Email = ListedUsers.Storable(person.Email),
                RequestId = person.Request?.Id,
                VpnRecordId = person.Vpn?.Id,
                At = clock.GetUtcNow(),
            }).Entity);
        }
    }

    private async Task GoOnAsync(string runId, int accounts, IReadOnlyList<PersonRecords> everyone, CancellationToken ct)
    {
        var run = (await db.SyncRuns.FindAsync([runId], ct))!;
        (run.Accounts, run.VpnRecords) = (accounts, everyone.Sum(person => person.VpnRecords.Count));
        run.VpnRecordsWithoutAccount = everyone.Where(person => person.Account is null).Sum(person => person.VpnRecords.Count);
        if (run.IsDryRun)
        {
            await end.FinishAsync(runId, problem: null, ct);
        }
        else
        {
            work.Enqueue(new ApplySync(runId));
        }
    }
}
