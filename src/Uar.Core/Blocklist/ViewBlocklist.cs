using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Errors;
using Uar.Core.Storage;

namespace Uar.Core.Blocklist;

[Scoped]
public sealed class ViewBlocklist(UarDb db, Gate gate)
{
    /// <summary>Newest first.</summary>
    /// <param name="search">A part of the address, reason or notes.</param>
    public async Task<IReadOnlyList<BlockedAddress>> ListAsync(bool withInactive, string? search, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Blocklist), ct);
        var entries = await db.BlockedAddresses.AsNoTracking().Where(entry => withInactive || entry.IsActive)
            .OrderByDescending(entry => entry.CreatedAt).ToListAsync(ct);
        var part = search?.Trim() ?? "";
        return entries.FindAll(entry => $"{entry.Email}\n{entry.Reason}\n{entry.Notes}".Contains(part, StringComparison.OrdinalIgnoreCase));
    }

    public async Task<BlockedAddress> ShowAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Blocklist, id), ct);
        return await db.BlockedAddresses.FindAsync([id], ct) ?? throw RefusalException.NotFound("blocked address");
    }
}
