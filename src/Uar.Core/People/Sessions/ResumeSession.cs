using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Sessions;

/// <summary>Finds the live session of a cookie. It runs at every request, so it leaves the directory alone and seldom writes.</summary>
[Scoped]
public sealed class ResumeSession(UarDb db, SessionSettings settings, TimeProvider clock)
{
    private static readonly TimeSpan BetweenWrites = TimeSpan.FromMinutes(1);

    public async Task<Session?> RunAsync(string token, CancellationToken ct)
    {
        var (hash, now) = (Secrets.Hash(token), clock.GetUtcNow());
        var stored = db.Sessions.Where(session => session.TokenHash == hash);
        var found = await stored.AsNoTracking().SingleOrDefaultAsync(ct);
        if (found is null || found.ExpiresAt <= now || now - found.LastSeenAt >= settings.IdleLimit)
        {
            return null;
        }

        if (now - found.LastSeenAt >= BetweenWrites)
        {
            await stored.ExecuteUpdateAsync(update => update.SetProperty(session => session.LastSeenAt, now), ct);
        }

        return found;
    }
}
