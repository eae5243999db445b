using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>Checks the log and keeps the result. Whoever may read the log may check it.</summary>
[Scoped]
public sealed class VerifyAuditLog(
    UarDb db, UnitOfWork work, Gate gate, Caller caller, AuditLog audit, ChainCheck check, TimeProvider clock, ILogger<VerifyAuditLog> log)
{
    private static readonly Target Log = Target.All(Kinds.Audit);

    /// <summary>Queues a verification, unless one is under way.</summary>
    public async Task StartAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Log, ct);
        await QueueAsync(unlessStartedAfter: null, ct);
    }

    /// <summary>Verifies the log now, and returns the report.</summary>
    public async Task<ChainReport> RunAsync(Checkpoint? checkpoint, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Log, ct);
        var startedAt = clock.GetUtcNow();
        var report = await check.RunAsync(checkpoint, ct);
        await work.RunAsync(async () => Finish(Add(await LatestAsync(ct), startedAt), report), ct);
        return report;
    }

    internal Task<AuditVerification?> LatestAsync(CancellationToken ct) =>
        db.AuditVerifications.AsNoTracking().OrderByDescending(run => run.Id).FirstOrDefaultAsync(ct);

    internal Task QueueAsync(DateTimeOffset? unlessStartedAfter, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var last = await LatestAsync(ct);
            if (last is null || !(last.FinishedAt is null || last.StartedAt > unlessStartedAfter))
            {
                work.Enqueue(new Verify(Add(last, clock.GetUtcNow()).Id));
            }
        },
        ct);

    internal Task FinishAsync(int id, ChainReport report, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            if (await db.AuditVerifications.FindAsync([id], ct) is { FinishedAt: null } run)
            {
                Finish(run, report);
            }
        },
        ct);

    private AuditVerification Add(AuditVerification? last, DateTimeOffset startedAt)
    {
        var run = new AuditVerification { Id = (last?.Id ?? 0) + 1, StartedAt = startedAt, StartedBy = caller.Username };
        if (run.StartedBy is not null)
        {
            audit.Record("audit.verification_started", Log, new { run = run.Id });
        }

        return db.AuditVerifications.Add(run).Entity;
    }

    private void Finish(AuditVerification run, ChainReport report)
    {
        (run.FinishedAt, run.Events, run.Checkpoint) = (clock.GetUtcNow(), report.Events, report.Checkpoint?.ToString());
        if (report.Fault is { } fault)
        {
            (run.Problem, run.EventId) = (fault.Message, fault.EventId);
            audit.Record("audit.verification_failed", Log, new { run = run.Id, fault.Kind, fault.EventId, fault.Message });
            log.LogError("The audit log does not verify. {Problem}", fault.Message);
        }
    }
}

[JobName("audit.verify")]
public sealed record Verify(int Id, string? RequestId = null) : IJob
{
    string IJob.Queue => Queues.Audit;
}

internal sealed class VerifyHandler(UarDb db, ChainCheck check, VerifyAuditLog verify, TimeProvider clock) : JobHandler<Verify>
{
    protected override async Task RunAsync(Verify job, CancellationToken ct) =>
        await verify.FinishAsync(job.Id, await check.RunAsync(checkpoint: null, ct), ct);

    protected override async Task<FailedJob?> GiveUpAsync(Verify job, Exception error, CancellationToken ct)
    {
        if (await db.AuditVerifications.FindAsync([job.Id], ct) is { FinishedAt: null } run)
        {
            (run.FinishedAt, run.Problem) = (clock.GetUtcNow(), "The log could not be read to its end. The server's log says why.");
        }

        return null;
    }
}

internal sealed class DueVerification(UarDb db, VerifyAuditLog verify, TimeProvider clock) : IDueWork
{
    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var yesterday = clock.GetUtcNow().AddDays(-1);
        if (await verify.LatestAsync(ct) is { } last ? last.StartedAt <= yesterday : await db.AuditChain.AnyAsync(ct))
        {
            await verify.QueueAsync(yesterday, ct);
        }

        return false;
    }
}
