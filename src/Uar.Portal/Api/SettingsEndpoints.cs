using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Site.Settings;

namespace Uar.Portal.Api;

public sealed class SettingsEndpoints : IEndpoints
{
    // Ignored, so that a script can send back what it read.
    private static readonly string[] ReadOnly = ["id", "createdAt", "updatedAt", "lastModifiedBy"];

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin/settings").WithTags("Portal: settings").RenameFields(
            ("sender", "emailFrom"),
            ("adminMailboxes", "adminEmail"),
            ("facultyMailboxes", "facultyEmail"),
            ("directorMailboxes", "studentDirectorEmails"),
            ("fallbackMessage", "globalNotificationBanner"),
            ("fallbackType", "notificationBannerType"));
        routes.MapGet("", ShowAsync).WithSummary("Show the switches and the stored addresses");
        routes.MapPatch("", ChangeAsync).WithSummary("Change switches and addresses; manualOverride cannot be cleared");
    }

    private static async Task<ShownSettings> ShowAsync(ViewSiteOptions view, TimeProvider clock, CancellationToken ct) =>
        new(RowOf(await view.RunAsync(ct), clock.GetUtcNow()));

    private static async Task<SavedSettings> ChangeAsync(
        SettingsBody body, ViewSiteOptions view, ChangeOptions change, TimeProvider clock, CancellationToken ct)
    {
        if (body.Others?.Keys.Except(ReadOnly).ToList() is { Count: > 0 } unknown)
        {
            // Checks the permission first, so that someone who may not see the settings learns nothing about their names.
            await view.RunAsync(ct);
            throw RefusalException.Invalid(unknown.ToDictionary(name => name, name => $"There is no setting '{name}'."));
        }

        return new SavedSettings(RowOf(await change.RunAsync(body.ToChanges(), ct), clock.GetUtcNow()), "The settings are saved.");
    }

    private static PortalSettings RowOf(SiteOptions options, DateTimeOffset now) => new(
        options.Id.ToString(CultureInfo.InvariantCulture), options.CreatedAt ?? now, options.UpdatedAt ?? now, options.SignInLocked,
        options.InternalRegistrationClosed, options.ExternalRegistrationClosed, options.FallbackMessage, options.FallbackType,
        options.UpdatedBy, options.LockHeld, options.Sender, options.AdminMailboxes, options.FacultyMailboxes, options.DirectorMailboxes);

    /// <summary>A member that is left out stays as it is, and a text sent as null is cleared.</summary>
    private sealed class SettingsBody
    {
        public bool? LoginDisabled { get; set; }

        public bool? InternalRegistrationDisabled { get; set; }

        public bool? ExternalRegistrationDisabled { get; set; }

        public bool? ManualOverride { get; set; }

        public string? GlobalNotificationBanner { get; set => field = value ?? ""; }

        public string? NotificationBannerType { get; set => field = value ?? ""; }

        public string? EmailFrom { get; set => field = value ?? ""; }

        public string? AdminEmail { get; set => field = value ?? ""; }

        public string? FacultyEmail { get; set => field = value ?? ""; }

        public string? StudentDirectorEmails { get; set => field = value ?? ""; }

        [JsonExtensionData]
        public Dictionary<string, JsonElement>? Others { get; set; }

        public OptionChanges ToChanges() => new()
        {
            SignInLocked = LoginDisabled,
            InternalRegistrationClosed = InternalRegistrationDisabled,
            ExternalRegistrationClosed = ExternalRegistrationDisabled,
            LockHeld = ManualOverride,
            FallbackMessage = GlobalNotificationBanner,
            FallbackType = NotificationBannerType,
            Sender = EmailFrom,
            AdminMailboxes = AdminEmail,
            FacultyMailboxes = FacultyEmail,
            DirectorMailboxes = StudentDirectorEmails,
        };
    }

    private sealed record PortalSettings(
        string Id,
        DateTimeOffset CreatedAt,
        DateTimeOffset UpdatedAt,
        bool LoginDisabled,
        bool InternalRegistrationDisabled,
        bool ExternalRegistrationDisabled,
        string? GlobalNotificationBanner,
        string? NotificationBannerType,
        string? LastModifiedBy,
        bool ManualOverride,
        string? EmailFrom,
        string? AdminEmail,
        string? FacultyEmail,
        string? StudentDirectorEmails);

    private sealed record ShownSettings(PortalSettings Settings);

    private sealed record SavedSettings(PortalSettings Settings, string Message);
}
