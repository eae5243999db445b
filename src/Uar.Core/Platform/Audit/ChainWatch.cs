using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>
/// This node's memory of the chain's end. Whoever strips the seals by SQL gets the remaining events sealed afresh, into a chain that
/// holds together. Only a checkpoint from outside the database shows that, and this is one.
/// </summary>
public sealed class ChainWatch(ILogger<ChainWatch> log)
{
    /// <summary>The type of the event that fails every later verification.</summary>
    public const string WoundBack = "audit.chain_wound_back";

    private volatile Checkpoint? _seen;

    internal async Task LookAsync(UarDb db, AuditLog audit, CancellationToken ct)
    {
        // Taken before the end is read, so that a sound chain is never shorter than it.
        var seen = _seen;
        var end = await db.AuditChain.AsNoTracking().FirstOrDefaultAsync(ct) is { } row ? Checkpoint.Of(row.Sequence, row.Seal) : null;
        if (seen is not null && seen != end && !(end?.Sequence > seen.Sequence && await HoldsAsync(db, seen, ct)))
        {
            log.LogError("The audit log was wound back: its chain no longer holds the checkpoint {Checkpoint}", seen);
            await audit.RecordAloneAsync(WoundBack, Target.All(Kinds.Audit), new { checkpoint = seen.ToString() }, ct);
        }

        _seen = end;
    }

    private static Task<bool> HoldsAsync(UarDb db, Checkpoint seen, CancellationToken ct) =>
        db.AuditEvents.AnyAsync(entry => entry.Sequence == seen.Sequence && entry.Seal!.EndsWith(seen.Digest), ct);
}
