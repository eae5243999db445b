using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Sessions;

/// <summary>Ends a session. It works while the directory is down.</summary>
[Scoped]
public sealed class SignOut(UarDb db, UnitOfWork work, Gate gate, AuditLog audit)
{
    public async Task RunAsync(string sessionId, CancellationToken ct)
    {
        var target = new Target(Kinds.Session, sessionId);
        await gate.RequireAsStrangerAsync(Actions.SignOut, target, ct);
        await work.RunAsync(
            async () =>
            {
                if (await db.Sessions.FindAsync([sessionId], ct) is { } session)
                {
                    db.Sessions.Remove(session);
                    audit.Record("session.ended", target);
                }
            },
            ct);
    }
}
