using System.Security.Claims;
using System.Text.Json.Serialization;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Server.Sessions;

namespace Uar.Server.Api;

public sealed class SessionEndpoints : IEndpoints
{
    private static readonly RateLimit CsrfTokensByClient = new("csrf-token", 100, TimeSpan.FromMinutes(1));

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("").WithTags("Sign-in").AllowStrangers();
        routes.MapGet("/csrf-token", IssueCsrfTokenAsync).WithSummary("Get the CSRF token of the current session");
        routes.MapPost("/auth/login", SignInAsync).WithSummary("Sign in, which ends the account's other sessions");
        routes.MapPost("/auth/logout", SignOutAsync).WithSummary("Sign out");
        routes.MapPost("/admin/logout", SignOutAsync).WithSummary("Sign out");
        routes.MapGet("/auth/session", DescribeSessionAsync).WithSummary("Say who is signed in");
        routes.MapGet("/auth/check-admin", CheckAdminAsync).WithSummary("Ask the directory whether the caller is an admin now");
    }

    private static async Task<CsrfAnswer> IssueCsrfTokenAsync(HttpContext context, Csrf csrf, IRateLimits limits, Caller caller)
    {
        // A campus may share one address, so people who are signed in are counted apart.
        await limits.CountAsync(CsrfTokensByClient, context.User.SessionId() ?? caller.Address, context.RequestAborted);
        return new CsrfAnswer(csrf.Issue(context));
    }

    private static async Task<SignInAnswer> SignInAsync(SignInBody body, BrowserSession browser)
    {
        var person = await browser.SignInAsync(body.Username, body.Password, body.TurnstileToken);
        return new SignInAnswer("You are signed in.", new SignedInUser(person.Username, person.Email ?? "", person.Name), person.IsAdmin);
    }

    private static async Task<SignOutAnswer> SignOutAsync(BrowserSession browser)
    {
        await browser.SignOutAsync();
        return new SignOutAnswer(Success: true);
    }

    private static async Task<SessionAnswer> DescribeSessionAsync(ClaimsPrincipal user, Caller caller, CancellationToken ct)
    {
        try
        {
            return await caller.PrincipalAsync(ct) is { IsKnown: true } person
                ? new SessionAnswer(IsAuthenticated: true, person.IsAdmin, person.Username, person.Name)
                : new SessionAnswer(IsAuthenticated: false, IsAdmin: false, Username: null, DisplayName: null);
        }
        catch (OutageException)
        {
            // An outage signs nobody out. The session's own roles are enough here, because the answer only decides which menus to show.
            return new SessionAnswer(IsAuthenticated: true, user.IsInRole(Roles.Admin), caller.Username, user.DisplayName());
        }
    }

    private static async Task<AdminAnswer> CheckAdminAsync(Caller caller, CancellationToken ct) =>
        new((await caller.PrincipalAsync(ct)).IsAdmin);

    private sealed record CsrfAnswer(string CsrfToken);

    /// <summary>Ignores unknown fields, as the portal's other routes do.</summary>
    [JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
    private sealed record SignInBody(string? Username, string? Password, string? TurnstileToken = null);

    private sealed record SignInAnswer(string Message, SignedInUser User, bool IsAdmin);

    private sealed record SignedInUser(string Username, string Email, string Name);

    private sealed record SignOutAnswer(bool Success);

    private sealed record AdminAnswer(bool IsAdmin);

    private sealed record SessionAnswer(
        bool IsAuthenticated,
        bool IsAdmin,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Username = null,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? DisplayName = null);
}
