namespace Uar.Server.Pages;

internal static class PageServices
{
    public static IServiceCollection AddUarPages(this IServiceCollection services) => services;

    /// <summary>Runs before routing and sign-in, which is where error pages belong.</summary>
    public static WebApplication UseUarPages(this WebApplication app) => app;
}
