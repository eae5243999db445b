using System.Security.Claims;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Server.Demo;

namespace Uar.Server.Sessions;

/// <summary>Signs the current browser in and out. Pages and API routes share it.</summary>
public sealed class BrowserSession(
    IHttpContextAccessor accessor, SignIn signIn, SignOut signOut, SignInAsSample? signInAsSample = null)
{
    public const string Cookie = "session_token";

    private HttpContext Http => accessor.HttpContext ?? throw new InvalidOperationException("There is no web request to sign in.");

    internal string? UserAgent => Http.Request.Headers.UserAgent.FirstOrDefault();

    public async Task<Principal> SignInAsync(string? username, string? password, string? humanToken) =>
        Keep(await signIn.RunAsync(username, password, humanToken, UserAgent, Http.RequestAborted));

    /// <summary>For the demo's buttons. Outside the demo there is no such account.</summary>
    public async Task<Principal> SignInAsSampleAsync(string? username) => signInAsSample is null
        ? throw RefusalException.NotFound("sample account")
        : Keep(await signInAsSample.RunAsync(username, UserAgent, Http.RequestAborted));

    public async Task SignOutAsync()
    {
        if (Http.User.SessionId() is { } sessionId)
        {
            await signOut.RunAsync(sessionId, Http.RequestAborted);
        }

        Http.Response.Cookies.Delete(Cookie, CookieOptions(lifetime: null));
        Http.User = new ClaimsPrincipal(new ClaimsIdentity());
    }

    internal static CookieOptions CookieOptions(TimeSpan? lifetime) =>
        new() { HttpOnly = true, SameSite = SameSiteMode.Strict, Path = "/", MaxAge = lifetime };

    internal Principal Keep(StartedSession started)
    {
        Http.Response.Cookies.Append(Cookie, started.Token, CookieOptions(started.Session.ExpiresAt - started.Session.CreatedAt));
        Http.User = SessionUser.Of(started.Session);
        return started.Person;
    }
}
