using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Vpn;

[Scoped]
public sealed class ViewOwnVpnRecord(UarDb db, Gate gate)
{
    /// <summary>The newest record of the caller's account; null when it has none.</summary>
    public async Task<VpnRecord?> RunAsync(CancellationToken ct)
    {
        var holder = await gate.RequireSignInAsync(ct);
        await gate.RequireAsync(Actions.View, new Target(Kinds.Account, holder.Username, Facts.Own), ct);
        return await db.VpnRecords.AsNoTracking().Where(record => record.PersonId == holder.PersonId)
            .OrderByDescending(record => record.CreatedAt).FirstOrDefaultAsync(ct);
    }
}
