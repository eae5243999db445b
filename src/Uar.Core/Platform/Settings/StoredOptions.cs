using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Settings;

/// <summary>
/// This node's cached <see cref="SiteOptions"/>, for pages and mail. Checks such as the sign-in lock read the row itself.
/// </summary>
public sealed class StoredOptions
{
    private readonly Lock _replacing = new();
    private long _readsBegun;
    private long _newestRead;

    public SiteOptions Current { get; private set; } = new();

    public async Task RefreshAsync(UarDb db, CancellationToken ct)
    {
        var read = Interlocked.Increment(ref _readsBegun);
        var options = await SiteOptions.ReadAsync(db, ct);
        lock (_replacing)
        {
            // A slow read that began earlier must not overwrite the result of a newer one.
            if (read > _newestRead)
            {
                (_newestRead, Current) = (read, options);
            }
        }
    }
}

/// <summary>Brings in what was changed on another node.</summary>
internal sealed class FollowOptions(UarDb db, SiteSettings site) : IDueWork
{
    public void Watch(DueRows rows, DateTimeOffset by)
    {
        var (revision, updatedAt) = (site.Stored.Current.Revision, site.Stored.Current.UpdatedAt);
        rows.Add(db.SiteOptions.Where(row => row.Revision != revision || row.UpdatedAt != updatedAt));
    }

    public async Task<bool> RunAsync(CancellationToken ct)
    {
        await site.Stored.RefreshAsync(db, ct);
        return false;
    }
}
