using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Sessions;

/// <summary>An admin signs somebody else out.</summary>
[Scoped]
public sealed class EndSession(UarDb db, UnitOfWork work, Gate gate, AuditLog audit)
{
    public Task<Session> RunAsync(string? id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Session), ct);
            var session = await db.Sessions.FindAsync([UserText.Required(id, "id", 100, "Name the session to end.")], ct)
                ?? throw new RefusalException(RefusalKind.NotFound, "There is no such session. It may have ended already.");
            if (session.DirectoryId == admin.DirectoryId)
            {
                throw RefusalException.Invalid("id", "This is your own session. Sign out to end it.");
            }

            db.Sessions.Remove(session);
            db.PersonalTokens.RemoveRange(
                await db.PersonalTokens.Where(token => token.Identity == session.DirectoryId && token.MayDecide).ToListAsync(ct));
            audit.Record("session.revoked", new Target(Kinds.Session, session.Id), new { session.Username, session.Address });
            return session;
        },
        ct);
}
