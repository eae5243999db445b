using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>
/// Adds committed events to the hash chain. It looks for unsealed rows, not for ids above the last, because PostgreSQL commits ids out of
/// order. A row with an invalid signature is skipped, and verification reports it.
/// </summary>
[Scoped]
public sealed class SealEvents(
    UarDb db, UnitOfWork work, AuditKeys keys, AuditLog audit, ChainWatch watch, AuditCloudEvents format, ILogger<SealEvents> log)
{
    private const int BatchSize = 500;

    public async Task RunAsync(CancellationToken ct)
    {
        var (after, more) = (long.MinValue, await watch.LookAsync(db, audit, ct));
        while (more)
        {
            var batch = await work.RunAsync(() => SealAsync(after, ct), ct);
            more = await watch.LookAsync(db, audit, ct) && batch.Count == BatchSize;
            foreach (var entry in batch.Where(entry => entry is { Sequence: not null, Channel: not Channels.Imported }
                && log.IsEnabled(LogLevel.Information)))
            {
                var json = format.TextOf(entry);
                log.LogInformation("Audit event {CloudEvent}", json);
            }

            after = batch.LastOrDefault()?.Id ?? after;
        }
    }

    private async Task<List<AuditEvent>> SealAsync(long after, CancellationToken ct)
    {
        // Read before the events: if another node seals them in between, this revision is stale and the step runs again.
        var end = await db.AuditChain.FirstOrDefaultAsync(ct);
        var batch = await db.AuditEvents.AsNoTracking().Where(entry => entry.Sequence == null && entry.Id > after)
            .OrderBy(entry => entry.Id).Take(BatchSize).ToListAsync(ct);

        // A copy of an event carries a good signature, so each uid is sealed once.
        var uids = batch.Select(entry => entry.Uid).OfType<string>().ToList();
        var taken = await db.AuditEvents.Among(entry => entry.Uid, uids).Where(entry => entry.Sequence != null)
            .Select(entry => entry.Uid).ToHashSetAsync(ct);
        foreach (var entry in batch.Where(entry => keys.IsGenuine(entry) && taken.Add(entry.Uid)))
        {
            end ??= db.AuditChain.Add(new AuditChain()).Entity;
            entry.Sequence = ++end.Sequence;
            entry.Seal = end.Seal = keys.SealOf(entry, end.Link);
            end.Link = keys.LinkAfter(end.Seal);
        }

        if (batch.Where(entry => entry.Sequence is not null).Select(ValuesOf).ToList() is [_, ..] values)
        {
            db.Append(FormattableStringFactory.Create($"""
                UPDATE "AuditEvents" SET "Sequence" = sealed.column2, "Seal" = sealed.column3
                FROM (VALUES {string.Join(',', values)}) AS sealed WHERE "Id" = sealed.column1
                """));
        }

        return batch;
    }

    /// <summary>Two numbers and a hash of our own making, which are safe in SQL. As parameters, they would slow SQLite down.</summary>
    private static string ValuesOf(AuditEvent entry) => FormattableString.Invariant($"({entry.Id},{entry.Sequence},'{entry.Seal}')");
}

/// <summary>Seals events on a timer of its own, because the end of a term can keep the sweep busy for too long.</summary>
internal sealed class SealService(IServiceScopeFactory scopes, QueueSettings settings, ILogger<SealService> log)
    : Poller("Sealing the audit log", settings, log)
{
    protected override async Task<TimeSpan?> PollAsync(CancellationToken ct)
    {
        await using var scope = scopes.CreateAsyncScope();
        await scope.ServiceProvider.GetRequiredService<SealEvents>().RunAsync(ct);
        return null;
    }
}
