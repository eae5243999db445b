using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>Sends audit events to an outside receiver. Registered only when the settings name one.</summary>
public interface IAuditWebhook
{
    /// <exception cref="Errors.OutageException">For every failure, as no event may be given up.</exception>
    Task SendAsync(ReadOnlyMemory<byte> cloudEvent, CancellationToken ct);
}

/// <summary>The single row that records up to which position of the chain events were sent to the webhook.</summary>
public sealed class AuditDelivery : Revised
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; } = 1;

    public long Sequence { get; set; }

    /// <summary>
    /// True while a delivery job is queued. A single job keeps the events in order. With one job per event, each failed job would raise an
    /// incident, which is itself an event, without end.
    /// </summary>
    public bool IsQueued { get; set; }
}

[JobName("audit.deliver")]
public sealed record DeliverEvents(string? RequestId = null) : IJob
{
    string IJob.Queue => Queues.Audit;
}

internal sealed class DueDelivery(UarDb db, UnitOfWork work, IAuditWebhook? webhook = null) : IDueWork
{
    public void Watch(DueRows rows, DateTimeOffset by)
    {
        if (webhook is not null)
        {
            rows.Add(db.AuditChain.Where(end => !db.AuditDelivery.Any(delivery => delivery.IsQueued || delivery.Sequence >= end.Sequence)));
        }
    }

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        if (webhook is not null)
        {
            await work.RunAsync(() => QueueAsync(ct), ct);
        }

        return false;
    }

    private async Task QueueAsync(CancellationToken ct)
    {
        var delivery = await db.AuditDelivery.FirstOrDefaultAsync(ct) ?? db.AuditDelivery.Add(new AuditDelivery()).Entity;
        if (!delivery.IsQueued && await db.AuditChain.AnyAsync(end => end.Sequence > delivery.Sequence, ct))
        {
            delivery.IsQueued = true;
            work.Enqueue(new DeliverEvents());
        }
    }
}

internal sealed class DeliverEventsHandler(UarDb db, UnitOfWork work, AuditKeys keys, AuditCloudEvents format, IAuditWebhook? webhook = null)
    : JobHandler<DeliverEvents>
{
    // Few enough for the slowest receiver to take them within a job's ten minutes.
    private const int BatchSize = 25;

    protected override async Task RunAsync(DeliverEvents job, CancellationToken ct)
    {
        var sent = await db.AuditDelivery.Select(delivery => delivery.Sequence).FirstOrDefaultAsync(ct);
        var end = await db.AuditChain.Select(chain => chain.Sequence).FirstOrDefaultAsync(ct);
        var batch = webhook is null
            ? []
            : await db.AuditEvents.AsNoTracking().Where(entry => entry.Sequence > sent && entry.Sequence <= end)
            .Where(entry => entry.Channel != Channels.Imported).OrderBy(entry => entry.Sequence).Take(BatchSize).ToListAsync(ct);
        var done = false;
        try
        {
            foreach (var entry in batch)
            {
                // The webhook's signature must not vouch for a row that was altered after it was sealed.
                await (keys.IsGenuine(entry) ? webhook!.SendAsync(format.BytesOf(entry), ct) : Task.CompletedTask);
                sent = entry.Sequence!.Value;
            }

            // Imported events are not sent. After a short batch only those remain, so skip to the end of the chain.
            (sent, done) = (webhook is not null && batch.Count < BatchSize ? end : sent, true);
        }
        finally
        {
            await work.RunAsync(() => NoteAsync(sent, done, more: batch.Count == BatchSize), CancellationToken.None);
        }
    }

    protected override Task<FailedJob?> GiveUpAsync(DeliverEvents job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("Audit events cannot be sent to the webhook") { MustSucceed = true });

    private async Task NoteAsync(long sent, bool done, bool more)
    {
        if (await db.AuditDelivery.FirstOrDefaultAsync() is not { } delivery)
        {
            return;
        }

        (delivery.Sequence, delivery.IsQueued) = (Math.Max(delivery.Sequence, sent), !done || more);
        if (done && more)
        {
            work.Enqueue(new DeliverEvents());
        }
    }
}
