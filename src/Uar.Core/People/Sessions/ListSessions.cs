using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Sessions;

/// <summary>The sessions that still work.</summary>
[Scoped]
public sealed class ListSessions(UarDb db, Gate gate, SessionSettings settings, TimeProvider clock)
{
    private static readonly SortKeys<Session> SortKeys = new()
    {
        ["createdAt"] = session => session.CreatedAt,
        ["username"] = session => session.Username,
        ["lastSeenAt"] = session => session.LastSeenAt,
    };

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<Session>> AllAsync(CancellationToken ct) =>
        await (await LiveAsync(ct)).OrderByDescending(session => session.CreatedAt).ToListAsync(ct);

    /// <param name="admins">True for admins' sessions, false for all others.</param>
    /// <param name="search">A part of the username, name or IP address.</param>
    public async Task<Paged<Session>> PageAsync(bool? admins, string? search, Paging paging, CancellationToken ct)
    {
        var sessions = await LiveAsync(ct);
        sessions = admins switch
        {
            true => sessions.Where(session => session.Roles.Contains(Roles.Admin)),
            false => sessions.Where(session => !session.Roles.Contains(Roles.Admin)),
            null => sessions,
        };
        if (UserText.Optional(search, "search", 200)?.ToLowerInvariant() is { } part)
        {
            sessions = sessions.Where(session => session.SearchText.Contains(part));
        }

        return await paging.ApplyAsync(sessions, SortKeys, ct);
    }

    private async Task<IQueryable<Session>> LiveAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Session), ct);
        var now = clock.GetUtcNow();
        var idleSince = now - settings.IdleLimit;
        return db.Sessions.AsNoTracking().Where(session => session.ExpiresAt > now && session.LastSeenAt > idleSince);
    }
}
