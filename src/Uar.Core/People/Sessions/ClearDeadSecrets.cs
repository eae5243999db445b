using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Sessions;

public sealed record ClearedSecrets(int Sessions, int ResetLinks);

/// <summary>Deletes ended sessions and dead reset links now, without waiting for <see cref="ExpiredSecretsCleanup"/>.</summary>
[Scoped]
public sealed class ClearDeadSecrets(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, SessionSettings settings, TimeProvider clock)
{
    public Task<ClearedSecrets> RunAsync(CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var target = Target.All(Kinds.Session);
            await gate.RequireAsync(Actions.Manage, target, ct);
            var now = clock.GetUtcNow();
            var idleSince = now - settings.IdleLimit;
            var sessions = await db.Sessions.Where(session => session.ExpiresAt <= now || session.LastSeenAt <= idleSince).ToListAsync(ct);
            var links = await db.Links.Where(link => link.Purpose == LinkPurpose.Reset && (link.SpentAt != null || link.ExpiresAt <= now))
                .Where(link => link.HeldUntil == null || link.HeldUntil <= now).ToListAsync(ct);
            db.Sessions.RemoveRange(sessions);
            db.Links.RemoveRange(links);
            var cleared = new ClearedSecrets(sessions.Count, links.Count);
            audit.Record("session.cleared", target, cleared);
            return cleared;
        },
        ct);
}
