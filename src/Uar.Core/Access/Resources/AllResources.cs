using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Resources;

/// <summary>This node's last reading of all resources.</summary>
public sealed class ResourceCache
{
    internal IReadOnlyList<Resource> Resources { get; set; } = [];
}

/// <summary>
/// All resources, for code that only reads them. Parsing thousands of policies is slow, so they are read again only when one has changed.
/// </summary>
[Scoped]
public sealed class AllResources(UarDb db, ResourceCache cache)
{
    /// <returns>In the order of their keys. They are objects that other callers share. Never change them.</returns>
    public async Task<IReadOnlyList<Resource>> ListAsync(CancellationToken ct)
    {
        // An edit raises a revision, and a new resource has the latest time of editing.
        var stored = await db.Resources.GroupBy(_ => 1)
            .Select(all => new Stamp(all.Count(), all.Sum(each => each.Revision), all.Max(each => each.EditedAt))).SingleOrDefaultAsync(ct);
        var known = cache.Resources;
        return stored == new Stamp(known.Count, known.Sum(each => each.Revision), known.Max(each => each.EditedAt))
            ? known
            : cache.Resources = await db.Resources.AsNoTracking().OrderBy(each => each.Key).ToListAsync(ct);
    }

    private sealed record Stamp(int Count, int Revisions, DateTimeOffset? EditedAt);
}

public static class ResourceQueries
{
    /// <summary>The names of all resources, by their keys.</summary>
    public static Task<Dictionary<string, string>> ResourceNamesAsync(this UarDb db, CancellationToken ct) =>
        db.Resources.Select(each => new { each.Key, each.Name }).ToDictionaryAsync(each => each.Key, each => each.Name, ct);
}
