using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>Reads the state of the audit chain, for pages, commands and the daily mail. The caller must check permission.</summary>
[Scoped]
public sealed class AuditSeals(UarDb db, AuditKeys keys)
{
    /// <summary>The current checkpoint, for <c>uar audit verify --checkpoint</c>. Null until an event is sealed.</summary>
    public async Task<string?> CheckpointAsync(CancellationToken ct) =>
        await db.AuditChain.AsNoTracking().FirstOrDefaultAsync(ct) is { } end ? Checkpoint.Of(end.Sequence, end.Seal).ToString() : null;

    /// <summary>The latest verification that has finished.</summary>
    public Task<AuditVerification?> LastVerificationAsync(CancellationToken ct) =>
        db.AuditVerifications.AsNoTracking().OrderByDescending(run => run.Id).FirstOrDefaultAsync(run => run.FinishedAt != null, ct);

    public Task<bool> IsVerifyingAsync(CancellationToken ct) => db.AuditVerifications.AnyAsync(run => run.FinishedAt == null, ct);

    /// <summary>Refuses a command that runs with another secret than the server's: its events would look forged forever.</summary>
    public async Task RequireKeyAsync(CancellationToken ct)
    {
        var signatures = db.AuditEvents.Where(entry => entry.Sequence != null)
            .OrderBy(entry => entry.Sequence).Select(entry => entry.Signature);
        if (keys.IsForeign(await signatures.FirstOrDefaultAsync(ct)) && keys.IsForeign(await signatures.LastOrDefaultAsync(ct)))
        {
            throw new RefusalException(
                RefusalKind.Invalid,
                "The audit log is sealed with another key. Give this command the server's ENCRYPTION_SECRET or --data.");
        }
    }
}
