using System.Security.Cryptography;
using System.Text;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Server.ApiClients;
using Uar.Server.Security;
using Uar.Server.Sessions;

namespace Uar.Server.Api;

/// <summary>The API's guard against forged calls: a token, bound to the session, in both a cookie and a header.</summary>
public sealed class Csrf(SiteKey siteKey) : ICsrfCheck
{
    public const string Header = "x-csrf-token";
    public const string Cookie = "csrf-token";

    private static readonly TimeSpan CookieLifetime = TimeSpan.FromHours(8);

    private readonly byte[] _key = siteKey.For("csrf");

    public string Issue(HttpContext context)
    {
        var token = context.User.SessionId() is { } sessionId ? TokenOf(sessionId) : Secrets.NewToken();
        context.Response.Cookies.Append(Cookie, token, BrowserSession.CookieOptions(CookieLifetime));
        context.Response.Headers[Header] = token;
        return token;
    }

    public void Require(HttpContext context)
    {
        // No browser adds a bearer token by itself, so a call with one cannot be forged.
        if (BearerCalls.IsClient(context.User))
        {
            return;
        }

        var expected = TokenOf(context.User.SessionId() ?? throw new RefusalException(RefusalKind.SignInNeeded, "Please sign in first."));
        if (!Same(context.Request.Headers[Header], expected) || !Same(context.Request.Cookies[Cookie], expected))
        {
            throw new RefusalException(
                RefusalKind.Denied,
                $"The CSRF token is missing or wrong. After signing in, get one from /api/csrf-token and send it as {Header}.");
        }
    }

    private static bool Same(string? given, string expected) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given ?? ""), Encoding.UTF8.GetBytes(expected));

    private string TokenOf(string sessionId) => Convert.ToHexStringLower(HMACSHA256.HashData(_key, Encoding.UTF8.GetBytes(sessionId)));
}
