using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Settings;

/// <summary>Applies a change to the site's options: checks permission, audits it, and refreshes this node's cached copy.</summary>
[Scoped]
public sealed class OptionsEditor(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, SiteSettings site, TimeProvider clock)
{
    internal static readonly Target Settings = Target.All(Kinds.Settings);

    internal async Task<SiteOptions> ChangeAsync(string eventType, Func<SiteOptions, Task> change, CancellationToken ct)
    {
        var changed = await work.RunAsync(
            async () =>
            {
                var admin = await gate.RequireAsync(Actions.Manage, Settings, ct);
                var now = clock.GetUtcNow();
                var options = await db.SiteOptions.SingleOrDefaultAsync(ct)
                    ?? db.SiteOptions.Add(new SiteOptions { CreatedAt = now }).Entity;
                var before = Snapshot(options);
                await change(options);
                (options.UpdatedAt, options.UpdatedBy) = (now, admin.Username);
                audit.Record(eventType, Settings, Snapshot(options), before);
                return options;
            },
            ct);
        await site.Stored.RefreshAsync(db, ct);
        return changed;
    }

    private static object Snapshot(SiteOptions options) => new
    {
        options.InternalRegistrationClosed,
        options.ExternalRegistrationClosed,
        options.SignInLocked,
        options.LockHeld,
        options.Name,
        options.LogoVersion,
        options.Sender,
        options.AdminMailboxes,
        options.FacultyMailboxes,
        options.DirectorMailboxes,
        options.FallbackMessage,
        options.FallbackType,
    };
}
