using Microsoft.EntityFrameworkCore;
using Uar.Core.Audit;
using Uar.Core.Authorization;
using Uar.Core.Storage;

namespace Uar.Core.Site;

/// <summary>Opens or closes the public forms. A switch that is null stays as it is.</summary>
[Scoped]
public sealed class SwitchRegistration(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    public Task<SiteOptions> RunAsync(bool? closeInternal, bool? closeExternal, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Settings), ct);
            var options = await db.SiteOptions.SingleOrDefaultAsync(ct) ?? db.SiteOptions.Add(new SiteOptions()).Entity;
            var before = Snapshot(options);
            options.InternalRegistrationClosed = closeInternal ?? options.InternalRegistrationClosed;
            options.ExternalRegistrationClosed = closeExternal ?? options.ExternalRegistrationClosed;
            (options.UpdatedAt, options.UpdatedBy) = (clock.GetUtcNow(), admin.Username);
            audit.Record("settings.changed", Target.All(Kinds.Settings), Snapshot(options), before);
            return options;
        },
        ct);

    private static object Snapshot(SiteOptions options) => new { options.InternalRegistrationClosed, options.ExternalRegistrationClosed };
}
