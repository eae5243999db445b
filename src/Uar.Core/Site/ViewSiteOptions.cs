using Uar.Core.Authorization;
using Uar.Core.Storage;

namespace Uar.Core.Site;

[Scoped]
public sealed class ViewSiteOptions(UarDb db, Gate gate)
{
    public async Task<SiteOptions> RunAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Settings), ct);
        return await SiteOptions.ReadAsync(db, ct);
    }
}
