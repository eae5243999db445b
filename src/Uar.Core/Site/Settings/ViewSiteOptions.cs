using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Settings;

[Scoped]
public sealed class ViewSiteOptions(UarDb db, Gate gate)
{
    public async Task<SiteOptions> RunAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Settings), ct);
        return await SiteOptions.ReadAsync(db, ct);
    }
}
