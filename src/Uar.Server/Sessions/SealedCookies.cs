using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.DataProtection;

namespace Uar.Server.Sessions;

/// <summary>Keeps a sign-in that is under way in its own browser, encrypted. So any node can finish it, and no other browser.</summary>
public sealed class SealedCookies(IHttpContextAccessor accessor, IDataProtectionProvider protection)
{
    /// <summary>Unlike the session's, they come along from the provider's site and from a mail.</summary>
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
