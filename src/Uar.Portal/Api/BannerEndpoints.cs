using Uar.Core.Platform.Api;
using Uar.Core.Site.Banners;

namespace Uar.Portal.Api;

public sealed class BannerEndpoints : IEndpoints
{
    private const string Tag = "Portal: banners";

    public void Map(RouteGroupBuilder api)
    {
        api.MapGet("/settings/banner", ListShowingAsync).WithTags(Tag)
            .WithSummary("List the banners that show now, highest priority first");
        var routes = api.MapGroup("/admin/notifications").WithTags(Tag)
            .RenameFields((SaveBanner.StartField, "startDate"), (SaveBanner.EndField, "endDate"));
        routes.MapGet("", ListAsync).WithSummary("List all banners, newest first");
        routes.MapPost("", AddAsync).WithSummary("Add a banner");
        routes.MapPatch("/{id}", ChangeAsync).WithSummary("Change a banner");
        routes.MapDelete("/{id}", DeleteAsync).WithSummary("Delete a banner");
    }

    private static async Task<ShowingBanners> ListShowingAsync(ViewAnnouncements view, CancellationToken ct) =>
        new(await view.RunAsync(ct));

    private static async Task<BannerList> ListAsync(ViewBanners view, CancellationToken ct) =>
        new([.. (await view.AllAsync(ct)).Select(RowOf)]);

    private static async Task<SavedBanner> AddAsync(BannerBody body, SaveBanner save, CancellationToken ct) =>
        new(RowOf(await save.RunAsync(id: null, body.ToChanges(), ct)), "The banner is added.");

    private static async Task<SavedBanner> ChangeAsync(string id, BannerBody body, SaveBanner save, CancellationToken ct) =>
        new(RowOf(await save.RunAsync(id, body.ToChanges(), ct)), "The banner is changed.");

    private static async Task<Done> DeleteAsync(string id, DeleteBanner delete, CancellationToken ct)
    {
        await delete.RunAsync(id, ct);
        return new Done("The banner is deleted.");
    }

    private static PortalBanner RowOf(SiteBanner banner) => new(
        banner.Id, banner.CreatedAt, banner.UpdatedAt, banner.Message, banner.Type, banner.Priority, banner.IsActive, banner.StartsAt,
        banner.EndsAt, banner.CreatedBy, banner.Dismissible);

    /// <summary>A member that is left out stays as it is, and a date sent as null is cleared.</summary>
    private sealed class BannerBody
    {
        public string? Message { get; set => field = value ?? ""; }

        public string? Type { get; set => field = value ?? ""; }

        public int? Priority { get; set; }

        public bool? IsActive { get; set; }

        public bool? Dismissible { get; set; }

        public string? StartDate { get; set => field = value ?? ""; }

        public string? EndDate { get; set => field = value ?? ""; }

        public BannerChanges ToChanges() => new(Message, Type, Priority, IsActive, Dismissible, StartDate, EndDate);
    }

    private sealed record PortalBanner(
        string Id,
        DateTimeOffset CreatedAt,
        DateTimeOffset UpdatedAt,
        string Message,
        string Type,
        int Priority,
        bool IsActive,
        DateTimeOffset? StartDate,
        DateTimeOffset? EndDate,
        string CreatedBy,
        bool Dismissible);

    private sealed record ShowingBanners(IReadOnlyList<Announcement> Notifications);

    private sealed record BannerList(IReadOnlyList<PortalBanner> Notifications);

    private sealed record SavedBanner(PortalBanner Notification, string Message);
}
