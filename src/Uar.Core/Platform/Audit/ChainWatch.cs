using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>
/// Remembers the chain's end in this node's memory, to detect a rewind. If someone deletes events and clears the seals by SQL, the rest is
/// sealed again into a valid chain. Only a checkpoint kept outside the database, like this one, reveals that.
/// </summary>
public sealed class ChainWatch(ILogger<ChainWatch> log)
{
    /// <summary>The type of the event that records a rewind. Once one exists, every verification fails.</summary>
    public const string WoundBack = "audit.chain_wound_back";

    private volatile Checkpoint? _seen;

    /// <returns>True when there are events to seal. Asking both at once keeps an idle node to one statement.</returns>
    internal async Task<bool> LookAsync(UarDb db, AuditLog audit, CancellationToken ct)
    {
        // Take the remembered checkpoint before reading the end, so that an intact chain is never shorter than the checkpoint.
        var seen = _seen;
        var unsealed = db.AuditEvents.Where(entry => entry.Sequence == null);
        var row = await db.AuditChain.Select(chain => new { chain.Sequence, chain.Seal, HasUnsealed = unsealed.Any() })
            .FirstOrDefaultAsync(ct);
        var end = row is null ? null : Checkpoint.Of(row.Sequence, row.Seal);
        if (seen is not null && seen != end && !(end?.Sequence > seen.Sequence && await HoldsAsync(db, seen, ct)))
        {
            log.LogError("The audit log was wound back: its chain no longer holds the checkpoint {Checkpoint}", seen);
            await audit.RecordAloneAsync(WoundBack, Target.All(Kinds.Audit), new { checkpoint = seen.ToString() }, ct);
            row = null;
        }

        _seen = end;
        return row?.HasUnsealed ?? await unsealed.AnyAsync(ct);
    }

    private static Task<bool> HoldsAsync(UarDb db, Checkpoint seen, CancellationToken ct) =>
        db.AuditEvents.AnyAsync(entry => entry.Sequence == seen.Sequence && entry.Seal!.EndsWith(seen.Digest), ct);
}
