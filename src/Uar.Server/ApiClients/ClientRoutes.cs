using Uar.Core.Platform.Authorization;

namespace Uar.Server.ApiClients;

/// <param name="Scope">Null when any token will do.</param>
internal sealed record ClientRoute(string Method, string Pattern, string? Scope);

/// <summary>The routes that take a client's token. A new route is closed to clients until it is listed here.</summary>
internal static class ClientRoutes
{
    private static readonly ClientRoute[] All =
    [
        new("GET", "api/forms", null),
        new("GET", "api/forms/{key}", null),
        new("POST", "api/forms/{key}", Scopes.SubmitRequests),
        new("GET", "api/resources", null),
        new("GET", "api/resources/{key}", null),
        new("GET", "api/requests", Scopes.ReadRequests),
        new("GET", "api/requests/{id}", Scopes.ReadRequests),
        new("GET", "api/requests/{id}/history", Scopes.ReadRequests),
        new("GET", "api/grants", Scopes.ReadGrants),
        new("GET", "api/grants/{id}", Scopes.ReadGrants),
        new("GET", "api/audit", Scopes.ReadAudit),
    ];

    public static ClientRoute? Find(string? method, string? pattern) =>
        Array.Find(All, route => route.Method == method && route.Pattern == pattern?.Trim('/'));
}
