using System.Text.Unicode;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Uar.Core.Platform.Api;
using Uar.Server.Pages.Announcements;
using Uar.Server.Settings;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Server.Pages;

internal static class PageServices
{
    public static IServiceCollection AddUarPages(this IServiceCollection services)
    {
        services.AddWebEncoders(encoders => encoders.TextEncoderSettings = new(UnicodeRanges.All));
        services.AddSingleton(new Banner(typeof(BannersViewComponent)));
        services.AddScoped<StudioMenu>();
        services.AddAntiforgery(antiforgery =>
        {
            antiforgery.Cookie.Name = "form_token";

            // A link from a mail would arrive without a Strict cookie and replace it, which invalidates the forms in other tabs.
            antiforgery.Cookie.SameSite = SameSiteMode.Lax;
            antiforgery.SuppressXFrameOptionsHeader = true;
        });
        services.AddOptions<RazorPagesOptions>().Configure<ServerSettings>((pages, settings) =>
        {
            pages.Conventions.AddPageRoute("/Requests/Status", "/status");
            pages.Conventions.AddPageRoute("/Help", "/instructions");
            if (settings.Mode != HostMode.Demo)
            {
                pages.Conventions.AddFolderRouteModelConvention("/Demo", page => page.Selectors.Clear());
            }
        });
        return services;
    }

    /// <summary>Adds the error pages. Call it before routing and authentication, so that their failures are caught too.</summary>
    public static WebApplication UseUarPages(this WebApplication app)
    {
        app.UseWhen(context => !context.Request.IsApi(), pages => pages.UseMiddleware<PageProblems>());
        return app;
    }
}
