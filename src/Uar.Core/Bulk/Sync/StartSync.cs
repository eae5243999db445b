using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Sync;

/// <param name="Reason">Recorded as the decision behind each grant.</param>
/// <param name="Until">A date, time or duration; without one, the resource's own limit.</param>
/// <param name="DryRunId">Limits a real run to what that dry run listed.</param>
public sealed record SyncOrder(bool IsDryRun, string? Reason = null, string? Until = null, string? DryRunId = null);

[Scoped]
public sealed class StartSync(
    UarDb db, UnitOfWork work, Gate gate, Principals people, StartBatch start, AuditLog audit, SiteSettings site, TimeProvider clock)
{
    public Task<SyncRun> RunAsync(SyncOrder order, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Drift), ct);
            var run = new SyncRun
            {
                IsDryRun = order.IsDryRun,
                IsRunning = true,
                State = BatchState.Planning,
                Description = order.IsDryRun
                    ? "Dry run"
                    : UserText.Required(order.Reason, "reason", UserText.LongestComment, "Say why these people get access."),
                Until = await EndAsync(order.Until, ct),
                DryRunId = order.DryRunId is null ? null : await FinishedDryRunAsync(order.DryRunId, ct),
                ClaimedRoles =
                [
                    .. admin.Roles.Except((await people.FindAsync(admin.DirectoryId, ct))?.Roles ?? Enumerable.Empty<string>()),
                ],
            };
            if (await db.SyncRuns.SingleOrDefaultAsync(each => each.IsRunning == true, ct) is { } running)
            {
                throw RefusalException.Conflict($"A sync that {running.CreatedBy} started is still running. Wait for it, or stop it.");
            }

            audit.Record(
                "directory.sync_started", Target.All(Kinds.Drift), new { run = run.Id, run.IsDryRun, reason = run.Description, run.Until });
            await start.AddAsync(new BatchPlan(run, []), ct);
            return run;
        },
        ct);

    private async Task<string> FinishedDryRunAsync(string id, CancellationToken ct) => (await db.Batches.FindAsync([id], ct) as SyncRun) switch
    {
        null => throw RefusalException.NotFound("sync"),
        { IsDryRun: true, IsPruned: true } =>
            throw RefusalException.Conflict("This dry run is too old: its list is gone. Start a new one."),
        { CanBeCarriedOut: true } => id,
        _ => throw RefusalException.Conflict("Only a dry run that went through can be carried out."),
    };

    private async Task<DateTimeOffset?> EndAsync(string? typed, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var resource = await db.Resources.FindAsync([SyncRules.ResourceKey], ct) ?? throw RefusalException.NotFound("resource");
        var (end, latest) = (VpnFields.End(typed, now, site.TimeZone), resource.LatestEndFrom(now));
        return end > latest
            ? throw RefusalException.Invalid("until", $"{resource.Name} can be given until {site.FormatEnd(latest.Value)} at most.")
            : end?.ToUniversalTime();
    }
}
