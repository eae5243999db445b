using System.Security.Claims;
using Uar.Core.People.Sessions;

namespace Uar.Server.Sessions;

/// <summary><see cref="HttpContext.User"/> for a session. Its roles only decide which menus to show, never a permission.</summary>
public static class SessionUser
{
    public const string Scheme = "session";
    public const string DisplayNameClaim = "display_name";

    /// <summary>Null when signed out.</summary>
    public static string? SessionId(this ClaimsPrincipal user) => user.FindFirstValue(ClaimTypes.NameIdentifier);

    public static string? DisplayName(this ClaimsPrincipal user) => user.FindFirstValue(DisplayNameClaim);

    internal static ClaimsPrincipal Of(Session session) => new(new ClaimsIdentity(
        [
            new Claim(ClaimTypes.Name, session.Username),
            new Claim(ClaimTypes.NameIdentifier, session.Id),
            new Claim(DisplayNameClaim, session.Name),
            .. session.Roles.Select(role => new Claim(ClaimTypes.Role, role)),
        ],
        Scheme));
}
