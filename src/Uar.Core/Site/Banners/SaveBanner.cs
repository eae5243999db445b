using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Banners;

/// <summary>Changes to a banner. A null field stays as it is, and an empty start or end clears it.</summary>
public sealed record BannerChanges(
    string? Message, string? Type, int? Priority, bool? IsActive, bool? Dismissible, string? Start, string? End);

[Scoped]
public sealed class SaveBanner(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, SiteSettings site, TimeProvider clock)
{
    public const string StartField = "start";
    public const string EndField = "end";

    /// <param name="id">Null for a new banner.</param>
    public Task<SiteBanner> RunAsync(string? id, BannerChanges changes, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, id is null ? Target.All(Kinds.Banner) : new Target(Kinds.Banner, id), ct);
            var now = clock.GetUtcNow();
            var banner = id is null
                ? db.Banners.Add(
                    new SiteBanner { Message = "", Type = "", CreatedBy = admin.Username, CreatedAt = now, UpdatedAt = now }).Entity
                : await db.Banners.FindAsync([id], ct) ?? throw RefusalException.NotFound("banner");
            var before = id is null ? null : Snapshot(banner);
            var errors = new FieldErrors();
            errors.Check(() => banner.Message =
                UserText.Required(changes.Message ?? banner.Message, "message", SiteBanner.LongestMessage, "Write a message."));
            errors.Check(() => banner.Type = BannerTypes.Require(changes.Type ?? banner.Type, "type"));
            banner.Priority = changes.Priority ?? banner.Priority;
            banner.IsActive = changes.IsActive ?? banner.IsActive;
            banner.Dismissible = changes.Dismissible ?? banner.Dismissible;
            errors.Check(() =>
                banner.StartsAt = changes.Start is null ? banner.StartsAt : TypedTimes.Start(changes.Start, StartField, site.TimeZone));
            errors.Check(() => banner.EndsAt = changes.End is null ? banner.EndsAt : TypedTimes.End(changes.End, EndField, site.TimeZone));
            errors.ThrowIfAny();
            if (banner.EndsAt <= banner.StartsAt)
            {
                throw RefusalException.Invalid(EndField, "The end must be later than the start.");
            }

            banner.UpdatedAt = now;
            audit.Record(id is null ? "banner.created" : "banner.changed", new Target(Kinds.Banner, banner.Id), Snapshot(banner), before);
            return banner;
        },
        ct);

    internal static object Snapshot(SiteBanner banner) =>
        new { banner.Message, banner.Type, banner.Priority, banner.IsActive, banner.Dismissible, banner.StartsAt, banner.EndsAt };
}
