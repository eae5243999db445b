using Uar.Server.Hosting;

namespace Uar.Server.Security;

internal static class SecureCookies
{
    /// <summary>Marks every cookie Secure, except over plain HTTP to a loopback address.</summary>
    public static void UseSecureCookies(this WebApplication app) => app.UseCookiePolicy(new CookiePolicyOptions
    {
        OnAppendCookie = cookie => cookie.CookieOptions.Secure = !IsLoopbackHttp(cookie.Context.Request),
        OnDeleteCookie = cookie => cookie.CookieOptions.Secure = !IsLoopbackHttp(cookie.Context.Request),
    });

    // A proxy on this machine may hide scheme and host, so any hint of HTTPS is believed. That can only make a cookie stricter.
    private static bool IsLoopbackHttp(HttpRequest request) =>
        !request.IsHttps
        && ListenUrls.IsLoopback(request.Host.Host)
        && request.Headers["X-Forwarded-Proto"] != "https"
        && !request.Headers.Origin.ToString().StartsWith("https:", StringComparison.Ordinal);
}
