using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Sessions;

/// <summary>Reads the lock from the database each time, so that it holds on every node at once.</summary>
[Scoped]
public sealed class SignInLock(UarDb db, AuditLog audit)
{
    public const string Message = "Signing in is switched off at the moment. Please try again later.";

    public async Task<bool> IsLockedAsync(CancellationToken ct) => (await SiteOptions.ReadAsync(db, ct)).SignInLocked;

    public async Task RequireOpenAsync(string method, CancellationToken ct)
    {
        if (await IsLockedAsync(ct))
        {
            await audit.RecordAloneAsync("session.refused", Target.All(Kinds.Session), new { method, reason = "Sign-in is locked." }, ct);
            throw new RefusalException(RefusalKind.Unavailable, Message);
        }
    }
}
