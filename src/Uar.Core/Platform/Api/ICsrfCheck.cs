using Microsoft.AspNetCore.Http;

namespace Uar.Core.Platform.Api;

/// <summary>For a route that is public for only some calls, and has to guard the others against forgery itself.</summary>
public interface ICsrfCheck
{
    /// <summary>Refuses with 401 without a session, and with 403 without that session's token.</summary>
    void Require(HttpContext context);
}
