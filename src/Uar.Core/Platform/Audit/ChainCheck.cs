using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

public enum Tampering
{
    Changed,
    Removed,
    Inserted,
    Moved,

    /// <summary>The chain is consistent in itself, but differs from an earlier checkpoint.</summary>
    Replaced,
    UnknownKey,
}

/// <param name="EventId">The event at fault; for a removal, the last one before the gap.</param>
public sealed record ChainFault(Tampering Kind, long? EventId, string Message);

/// <param name="Events">How many sealed events were found in order, from the first on.</param>
/// <param name="Waiting">Genuine events that are not sealed yet.</param>
public sealed record ChainReport(long Events, long Waiting, Checkpoint? Checkpoint, ChainFault? Fault);

/// <summary>Verifies the whole audit log in batches, and stops at the first fault. The log may be written to meanwhile.</summary>
[Scoped]
public sealed class ChainCheck(UarDb db, AuditKeys keys)
{
    private const int BatchSize = 1000;

    public async Task<ChainReport> RunAsync(Checkpoint? checkpoint, CancellationToken ct)
    {
        var (last, broken) = await WalkAsync(checkpoint, ct);
        var (waiting, stray) = await CheckUnsealedAsync(ct);
        var first = new[] { broken, stray }.OfType<ChainFault>().MinBy(fault => fault.EventId ?? 0) ?? await FindWindingBackAsync(ct);
        var events = last?.Sequence ?? 0;
        return new ChainReport(events, waiting, first is null && last is not null ? Checkpoint.Of(events, last.Seal!) : null, first);
    }

    private static ChainFault Fault(Tampering kind, AuditEvent entry, string what) => new(kind, entry.Id, $"Event {entry.Id} {what}.");

    private static ChainFault UnknownKey(AuditEvent entry) => Fault(
        Tampering.UnknownKey, entry, "names a key that this site does not have: it is forged, or FORMER_ENCRYPTION_SECRETS lacks a secret");

    private static ChainFault Gap(AuditEvent? last, long upTo, string evidence)
    {
        var from = (last?.Sequence ?? 0) + 1;
        var what = from == upTo ? "An event was" : $"{upTo - from + 1} events were";
        var where = last is null ? "at the start" : $"after event {last.Id}";
        return new(Tampering.Removed, last?.Id, $"{what} removed {where}, from place {from} of the chain{evidence}.");
    }

    private async Task<(AuditEvent? Last, ChainFault? Fault)> WalkAsync(Checkpoint? checkpoint, CancellationToken ct)
    {
        // Read the chain's end before the events, so that every event up to that end is already committed.
        var end = await db.AuditChain.AsNoTracking().FirstOrDefaultAsync(ct);
        var (last, link) = (default(AuditEvent), "");
        await foreach (var entry in SealedAsync(ct))
        {
            if (entry.Sequence != (last?.Sequence ?? 0) + 1 || !keys.IsGenuine(entry) || !keys.Follows(entry, link))
            {
                return (last, await ExplainAsync(entry, last, ct));
            }

            (last, link) = (entry, keys.LinkAfter(entry.Seal!));
            if (entry.Sequence == checkpoint?.Sequence && Checkpoint.Of(checkpoint.Sequence, entry.Seal!) != checkpoint)
            {
                return (last, Fault(Tampering.Replaced, entry, "is not the checkpoint's: the log was replaced at or before it"));
            }

            if (entry.Sequence == end?.Sequence && (end.Link != link || end.Seal != entry.Seal))
            {
                return (last, Fault(Tampering.Removed, entry, "is not where the chain ended: the events after it were removed"));
            }
        }

        var length = last?.Sequence ?? 0;
        return (last, (end, checkpoint) switch
        {
            _ when end?.Sequence > length => Gap(last, end.Sequence, " to its end"),
            _ when checkpoint?.Sequence > length => Gap(last, checkpoint.Sequence, " up to the checkpoint"),
            (null, _) when last is not null && !await db.AuditChain.AnyAsync(ct) =>
                Fault(Tampering.Removed, last, "is the last, but the record of the chain's end was removed, perhaps with later events"),
            _ => null,
        });
    }

    private async Task<ChainFault> ExplainAsync(AuditEvent entry, AuditEvent? last, CancellationToken ct)
    {
        var expected = (last?.Sequence ?? 0) + 1;
        var length = await db.AuditChain.Select(end => (long?)end.Sequence).FirstOrDefaultAsync(ct);
        var genuine = keys.IsGenuine(entry);
        if (entry.Sequence < expected || (!genuine && expected > length)
            || (!genuine && await db.AuditEvents.AnyAsync(other => other.Sequence == entry.Sequence && other.Id != entry.Id, ct)))
        {
            return Fault(Tampering.Inserted, entry, "was inserted: it has no place of its own in the chain");
        }

        return entry switch
        {
            _ when entry.Sequence > expected => Gap(last, entry.Sequence.Value - 1, ""),
            _ when keys.IsForeign(entry.Signature) || keys.IsForeign(entry.Seal) => UnknownKey(entry),
            _ when !genuine => Fault(Tampering.Changed, entry, $"was changed, at place {expected} of the chain"),
            _ => Fault(
                Tampering.Moved, entry, $"does not belong at place {expected} of the chain: it was moved, or what came before it was"),
        };
    }

    private async Task<(long Waiting, ChainFault? Fault)> CheckUnsealedAsync(CancellationToken ct)
    {
        var waiting = 0L;
        await foreach (var entry in db.AuditEvents.Where(entry => entry.Sequence == null).InBatchesAsync(ct))
        {
            if (!keys.IsGenuine(entry))
            {
                return (waiting, keys.IsForeign(entry.Signature)
                    ? UnknownKey(entry)
                    : Fault(Tampering.Inserted, entry, "was inserted, or changed before it was sealed: Uar did not write it so"));
            }

            var twins = db.AuditEvents.Where(other => other.Uid == entry.Uid && other.Id != entry.Id);
            if (await twins.AnyAsync(other => other.Sequence != null || other.Id < entry.Id, ct))
            {
                return (waiting, Fault(Tampering.Inserted, entry, "was inserted: it is a copy of another"));
            }

            waiting++;
        }

        return (waiting, null);
    }

    private async Task<ChainFault?> FindWindingBackAsync(CancellationToken ct) =>
        await db.AuditEvents.AsNoTracking().Where(entry => entry.Type == ChainWatch.WoundBack).OrderBy(entry => entry.Id)
            .FirstOrDefaultAsync(ct) is { } alarm
            ? Fault(
                Tampering.Replaced, alarm, "records that the chain was wound back under a running server: events before it may be missing")
            : null;

    private async IAsyncEnumerable<AuditEvent> SealedAsync([EnumeratorCancellation] CancellationToken ct)
    {
        var rest = db.AuditEvents.Where(entry => entry.Sequence != null);
        while (await rest.AsNoTracking().OrderBy(entry => entry.Sequence).ThenBy(entry => entry.Id).Take(BatchSize).ToListAsync(ct)
            is [.., var last] batch)
        {
            foreach (var entry in batch)
            {
                yield return entry;
            }

            rest = db.AuditEvents.Where(entry => entry.Sequence >= last.Sequence && (entry.Sequence > last.Sequence || entry.Id > last.Id));
        }
    }
}
