using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Users;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Sync;

/// <summary>Reads the directory and writes a row for each campus account.</summary>
internal sealed class SyncBatchSteps(
    UarDb db,
    UnitOfWork work,
    Caller caller,
    Gate gate,
    IDirectory directory,
    PersonMatcher matcher,
    SyncRules rules,
    BatchJournal journal,
    RefreshUsers users,
    AuditLog audit) : BatchSteps
{
    private const int RowsAtOnce = 500;

    public override bool Handles(Batch batch) => batch is SyncRun;

    public override async Task PlanAsync(RunBatch job, CancellationToken ct)
    {
        IReadOnlyList<PersonRecords> everyone;
        try
        {
            everyone = await matcher.EveryoneAsync(await directory.ListAccountsAsync(ct), ct);
        }
        catch (OutageException outage)
        {
            await ChangeAsync(job, run => GoOn(run, stoppedBy: outage.Diagnosis), ct);
            return;
        }

        var run = await db.SyncRuns.AsNoTracking().SingleAsync(each => each.Id == job.BatchId, ct);
        var decide = await rules.ReadAsync(run, only: null, ct);
        var shown = run.DryRunId is null ? null : await db.SyncRows.AsNoTracking()
            .Where(row => row.BatchId == run.DryRunId && row.State == BatchRowState.Planned).ToDictionaryAsync(row => row.DirectoryId!, ct);
        var written = await db.SyncRows.Where(row => row.BatchId == run.Id).Select(row => row.DirectoryId).ToHashSetAsync(ct);
        var onCampus = everyone.Where(person => person.Account is { } account && rules.IsOnCampus(account)).ToList();
        foreach (var people in onCampus.Where(person => !written.Contains(person.Key)).Chunk(RowsAtOnce))
        {
            await ChangeAsync(job, stored => AddRowsAsync(stored, people, PlanOf, ct), ct);
        }

        await ChangeAsync(
            job,
            stored =>
            {
                (stored.Accounts, stored.VpnRecords) = (onCampus.Count, everyone.Sum(person => person.VpnRecords.Count));
                stored.VpnRecordsWithoutAccount = everyone.Where(person => person.Account is null).Sum(person => person.VpnRecords.Count);
                return GoOn(stored, stoppedBy: null);
            },
            ct);

        SyncPlan PlanOf(PersonRecords person) =>
            shown is null ? decide(person) : decide(person).Within(shown.GetValueOrDefault(person.Key));
    }

    public override async Task<string?> ObjectionAsync(Batch batch, CancellationToken ct)
    {
        if (batch is not SyncRun { IsDryRun: false, IsRunning: true } run)
        {
            return null;
        }

        caller.Identify(run.CreatedBy, run.CreatorId!, run.ClaimedRoles);
        return await gate.AllowsAsync(Actions.Manage, run.Target, ct) ? null : $"{run.CreatedBy} may no longer run a sync.";
    }

    public override async Task EndAsync(Batch batch, CancellationToken ct)
    {
        if (batch is not SyncRun { IsRunning: true } run)
        {
            return;
        }

        run.IsRunning = null;
        audit.Record(
            "directory.sync_ended", run.Target, new { run = run.Id, run.IsDryRun, run.State, run.Accounts, problem = run.CancelReason });
        work.Enqueue(new PruneSyncs());
        if (!run.IsDryRun)
        {
            await users.OrderAsync(ct);
        }
    }

    /// <summary>Changes the run in its own unit of work. Does nothing once the run has been stopped.</summary>
    private Task ChangeAsync(RunBatch job, Func<SyncRun, Task> change, CancellationToken ct) =>
        work.RunAsync(async () => await (await journal.BatchOfAsync(job, ct) is SyncRun run ? change(run) : Task.CompletedTask), ct);

    private Task GoOn(SyncRun run, string? stoppedBy)
    {
        (run.State, run.CancelledBy, run.CancelReason) = (BatchState.Running, stoppedBy is null ? null : Channels.System, stoppedBy);
        journal.Continue(run);
        return Task.CompletedTask;
    }

    private async Task AddRowsAsync(SyncRun run, PersonRecords[] people, Func<PersonRecords, SyncPlan> planOf, CancellationToken ct)
    {
        foreach (var person in people)
        {
            var row = new SyncRow
            {
                Number = run.Total + 1,
                State = run.IsDryRun ? BatchRowState.Planned : BatchRowState.Waiting,
                DirectoryId = person.Key,
                Username = person.Username,
                Name = ListedUsers.Storable(person.Name),
                Email = ListedUsers.Storable(person.Email),
                RequestId = person.Request?.Id,
                VpnRecordId = person.Vpn?.Id,
            };
            var plan = planOf(person);
            (row.FormerGroups, row.GivesVpn) = (plan.Groups, plan.GivesVpn);
            if (plan.State != BatchRowState.Waiting)
            {
                row.LeaveOut(plan.State, plan.Note);
            }

            await journal.AddAsync(run, row, ct);
        }
    }
}
