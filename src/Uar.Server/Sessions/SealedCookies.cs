using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.DataProtection;

namespace Uar.Server.Sessions;

/// <summary>
/// Keeps the state of an unfinished sign-in in encrypted cookies, so that any node can finish it, but only in that browser.
/// </summary>
public sealed class SealedCookies(IHttpContextAccessor accessor, IDataProtectionProvider protection)
{
    /// <summary>
    /// Lax, unlike the session's cookie, so that they are sent on arrival from the identity provider or from a link in a mail.
    /// </summary>
    private static CookieOptions Options => new() { HttpOnly = true, SameSite = SameSiteMode.Lax, Path = "/" };

    private HttpContext Http => accessor.HttpContext!;

    public void Put<T>(T value, TimeSpan lifetime) => Http.Response.Cookies.Append(
        NameOf<T>(), ProtectorOf<T>().Protect(JsonSerializer.Serialize(value), lifetime), new CookieOptions(Options) { MaxAge = lifetime });

    /// <summary>Null when there is none, or it has expired or was changed.</summary>
    public T? Read<T>()
        where T : class
    {
        try
        {
            return Http.Request.Cookies[NameOf<T>()] is { } text ? JsonSerializer.Deserialize<T>(ProtectorOf<T>().Unprotect(text)) : null;
        }
        catch (Exception error) when (error is CryptographicException or FormatException)
        {
            return null;
        }
    }

    public T? Take<T>()
        where T : class
    {
        Http.Response.Cookies.Delete(NameOf<T>(), Options);
        return Read<T>();
    }

    private static string NameOf<T>() => $"uar_{JsonNamingPolicy.SnakeCaseLower.ConvertName(typeof(T).Name)}";

    private ITimeLimitedDataProtector ProtectorOf<T>() => protection.CreateProtector(NameOf<T>()).ToTimeLimitedDataProtector();
}
