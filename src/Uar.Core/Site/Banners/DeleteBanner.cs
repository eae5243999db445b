using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Banners;

[Scoped]
public sealed class DeleteBanner(UarDb db, UnitOfWork work, Gate gate, AuditLog audit)
{
    public Task RunAsync(string id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var target = new Target(Kinds.Banner, id);
            await gate.RequireAsync(Actions.Manage, target, ct);
            var banner = await db.Banners.FindAsync([id], ct) ?? throw RefusalException.NotFound("banner");
            db.Banners.Remove(banner);
            audit.Record("banner.deleted", target, after: null, SaveBanner.Snapshot(banner));
        },
        ct);
}
