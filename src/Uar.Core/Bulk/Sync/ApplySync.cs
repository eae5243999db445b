using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Users;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Vpn;

namespace Uar.Core.Bulk.Sync;

/// <summary>Adopts the next few planned people, each in a transaction with their row, and queues itself for the rest.</summary>
[JobName("directory.apply-sync")]
public sealed record ApplySync(string RunId) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class ApplySyncHandler(
    UarDb db,
    UnitOfWork work,
    Caller caller,
    Gate gate,
    IDirectory directory,
    PersonMatcher matcher,
    SyncRules rules,
    Adoptions adoptions,
    VpnChanges vpn,
    EndSync end,
    TimeProvider clock) : JobHandler<ApplySync>
{
    private const int PeopleAtOnce = 25;

    protected override async Task RunAsync(ApplySync job, CancellationToken ct)
    {
        var run = await db.SyncRuns.AsNoTracking().SingleAsync(each => each.Id == job.RunId, ct);
        if (run.IsRunning is null)
        {
            return;
        }

        caller.Identify(run.StartedBy, run.StartedById, run.ClaimedRoles);
        caller.Channel = run.Channel;
        if (!await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Drift), ct))
        {
            await end.FinishAsync(run.Id, $"{run.StartedBy} may no longer run a sync.", ct);
            return;
        }

        var next = await db.SyncRows.Where(row => row.RunId == run.Id && row.Action == SyncAction.Planned)
            .OrderBy(row => row.Username).Select(row => row.Id).Take(PeopleAtOnce).ToListAsync(ct);
        foreach (var id in next)
        {
            try
            {
                await ChangeAsync(id, row => AdoptAsync(run, row, ct), ct);
            }
            catch (RefusalException refusal) when (refusal is not OutageException)
            {
                await ChangeAsync(id, row => Task.FromResult((row.Action, row.Note) = (SyncAction.Failed, refusal.Message)), ct);
            }
        }

        await (next.Count < PeopleAtOnce ? end.FinishAsync(run.Id, problem: null, ct) : work.RunAsync(() => work.Enqueue(job), ct));
    }

    protected override async Task<FailedJob?> GiveUpAsync(ApplySync job, Exception error, CancellationToken ct)
    {
        await end.FinishAsync(job.RunId, error.GetBaseException().Message, ct);
        return null;
    }

    private Task ChangeAsync(string rowId, Func<SyncRow, Task> change, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            if (await db.SyncRows.FindAsync([rowId], ct) is { Action: SyncAction.Planned } row
                && await db.SyncRuns.AnyAsync(run => run.Id == row.RunId && run.IsRunning == true, ct))
            {
                row.At = clock.GetUtcNow();
                await change(row);
            }
        },
        ct);

    // The plan can be hours old by now, so the person is read and judged again.
    private async Task AdoptAsync(SyncRun run, SyncRow row, CancellationToken ct)
    {
        if (await directory.FindByIdAsync(row.DirectoryId, ct) is not { } account)
        {
            SyncPlan.Skip("The account is no longer in the directory.").WriteTo(row);
            return;
        }

        var decide = await rules.ReadAsync(run, account, ct);
        decide(await matcher.OneAsync(account, ct)).Within(row).WriteTo(row);
        if (row.Action != SyncAction.Planned)
        {
            return;
        }

        var (admin, until) = (await caller.PrincipalAsync(ct), run.Until?.ToString("O", CultureInfo.InvariantCulture));
        if (row.Groups.Count > 0)
        {
            await adoptions.AdoptAsync(account, new DirectOrder(SyncRules.ResourceKey, until, run.Reason) { OnlyGroups = row.Groups }, admin, ct);
        }

        if (row.GivesVpn)
        {
            var record = new NewVpnRecord(account.Username, account.Name, account.Email, SyncRules.Portal, until) { Holder = account, Active = true };
            row.VpnRecordId = (await vpn.AddAsync(record, run.Reason, admin, ct)).Id;
        }

        (row.Action, row.RequestId) = (SyncAction.Adopted, db.Tracked<Request>().FirstOrDefault()?.Id ?? row.RequestId);
        row.Note = db.Tracked<HeldGrant>().Count > 0 ? "Held for a second admin to confirm." : null;
    }
}
