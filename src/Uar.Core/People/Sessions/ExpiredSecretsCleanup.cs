using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Sessions;

/// <summary>
/// Deletes ended sessions, tokens and sent forms. An expired link stays for 90 days, so that its holder learns why it fails.
/// </summary>
internal sealed class ExpiredSecretsCleanup(UarDb db, TimeProvider clock) : IDueWork
{
    private static readonly TimeSpan LinksKept = TimeSpan.FromDays(90);

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var longAgo = now - LinksKept;
        await DeleteAsync(db.Sessions.Where(session => session.ExpiresAt < now), ct);
        await DeleteAsync(db.ClientTokens.Where(token => token.ExpiresAt < now), ct);
        await DeleteAsync(db.Links.Where(link => link.ExpiresAt < longAgo), ct);
        await DeleteAsync(db.SentForms.Where(sent => sent.ExpiresAt < now), ct);
        return false;
    }

    // Looking first spares SQLite a write lock on every sweep.
    private static async Task DeleteAsync<T>(IQueryable<T> rows, CancellationToken ct)
    {
        if (await rows.AnyAsync(ct))
        {
            await rows.ExecuteDeleteAsync(ct);
        }
    }
}
