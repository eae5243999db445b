using Microsoft.AspNetCore.Http;

namespace Uar.Core.Platform.Api;

/// <summary>The CSRF check, for a handler on a public route that must itself protect the calls which need a session.</summary>
public interface ICsrfCheck
{
    /// <summary>Refuses with 401 without a session, and with 403 without that session's token.</summary>
    void Require(HttpContext context);
}
