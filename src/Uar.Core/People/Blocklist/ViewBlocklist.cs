using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Blocklist;

[Scoped]
public sealed class ViewBlocklist(UarDb db, Gate gate)
{
    private static readonly SortKeys<BlockedAddress> SortKeys = new()
    {
        ["createdAt"] = entry => entry.CreatedAt,
        ["email"] = entry => entry.Email,
    };

    /// <summary>Newest first.</summary>
    /// <param name="search">A part of the address, reason or notes.</param>
    public async Task<IReadOnlyList<BlockedAddress>> ListAsync(bool withInactive, string? search, CancellationToken ct) =>
        await (await FindAsync(withInactive ? null : true, search, ct)).OrderByDescending(entry => entry.CreatedAt).ToListAsync(ct);

    public async Task<Paged<BlockedAddress>> PageAsync(bool? active, string? search, Paging paging, CancellationToken ct) =>
        await paging.ApplyAsync(await FindAsync(active, search, ct), SortKeys, ct);

    public async Task<BlockedAddress> ShowAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Blocklist, id), ct);
        return await db.BlockedAddresses.FindAsync([id], ct) ?? throw RefusalException.NotFound("blocked address");
    }

    private async Task<IQueryable<BlockedAddress>> FindAsync(bool? active, string? search, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Blocklist), ct);
        var entries = db.BlockedAddresses.AsNoTracking().Where(entry => active == null || entry.IsActive == active);
        return UserText.Optional(search, "search", 200)?.ToLowerInvariant() is { } part
            ? entries.Where(entry => entry.SearchText.Contains(part))
            : entries;
    }
}
