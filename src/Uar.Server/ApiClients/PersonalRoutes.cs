namespace Uar.Server.ApiClients;

/// <summary>The routes that take a personal token. A new route is closed to tokens until it is listed here.</summary>
internal static class PersonalRoutes
{
    private static readonly string[] Own =
    [
        "GET api/me", "GET api/me/tokens", "DELETE api/me/tokens/{id}", "DELETE api/me/token",
        "GET api/resources", "GET api/resources/{key}", "GET api/forms", "GET api/forms/{key}", "POST api/forms/{key}",
        "GET api/requests", "GET api/requests/{id}", "GET api/requests/{id}/outcome", "POST api/requests/{id}/withdraw",
        "GET api/grants", "GET api/grants/{id}", "POST api/grants/{id}/extend", "POST api/grants/{id}/revoke",
    ];

    private static readonly string[] Deciding = ["GET api/tasks", "GET api/tasks/{id}", "POST api/tasks/{id}/decision"];

    /// <summary>Why a personal token may not call the route; null when it may.</summary>
    public static string? ObjectionTo(string method, string? pattern, bool mayDecide) => $"{method} {pattern?.Trim('/')}" switch
    {
        var route when Own.Contains(route) || (mayDecide && Deciding.Contains(route)) => null,
        var route when Deciding.Contains(route) => "This token is only for your own requests and access. To answer others, use uar login.",
        _ => "A personal token cannot do this. Sign in with a browser.",
    };
}
