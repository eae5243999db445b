using System.Text.Json;
using System.Text.Json.Serialization;
using Uar.Core.Errors;
using Uar.Core.Site;

namespace Uar.Server.Api.Portal;

public sealed class SettingsEndpoints : IEndpoints
{
    public void Map(IEndpointRouteBuilder api)
    {
        var routes = api.MapGroup("/admin/settings").WithTags("Portal: settings");
        routes.MapGet("", ShowAsync).WithSummary("Show the registration switches");
        routes.MapPatch("", ChangeAsync).WithSummary("Open or close the public forms");
    }

    private static async Task<ShownSettings> ShowAsync(ViewSiteOptions view, CancellationToken ct) => new(RowOf(await view.RunAsync(ct)));

    private static async Task<SavedSettings> ChangeAsync(
        SettingsBody body, ViewSiteOptions view, SwitchRegistration registration, CancellationToken ct)
    {
        if (body.Others is { Count: > 0 } others)
        {
            // Someone who may not see the settings is told that, and nothing about them.
            await view.RunAsync(ct);
            var names = string.Join(", ", others.Keys);
            var message = $"Only internalRegistrationDisabled and externalRegistrationDisabled can be set, not {names}.";
            throw new RefusalException(RefusalKind.Invalid, message)
            {
                Errors = others.Keys.ToDictionary(name => name, _ => "This cannot be set here."),
            };
        }

        var options = await registration.RunAsync(body.InternalRegistrationDisabled, body.ExternalRegistrationDisabled, ct);
        return new SavedSettings(RowOf(options), "The settings are saved.");
    }

    private static PortalSettings RowOf(SiteOptions options) =>
        new(options.InternalRegistrationClosed, options.ExternalRegistrationClosed, options.UpdatedAt, options.UpdatedBy);

    private sealed record SettingsBody(bool? InternalRegistrationDisabled = null, bool? ExternalRegistrationDisabled = null)
    {
        [JsonExtensionData]
        public Dictionary<string, JsonElement>? Others { get; set; }
    }

    private sealed record PortalSettings(
        bool InternalRegistrationDisabled, bool ExternalRegistrationDisabled, DateTimeOffset? UpdatedAt, string? LastModifiedBy);

    private sealed record ShownSettings(PortalSettings Settings);

    private sealed record SavedSettings(PortalSettings Settings, string Message);
}
