using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Metadata;

namespace Uar.Core.Platform.Api;

public static class ApiConventions
{
    public const string Prefix = "/api";
    public const int LargestBody = 256 * 1024;
    public const int LargestPublicBody = 10 * 1024;
    public const int MostRows = 25_000;

    /// <summary>
    /// Marks a public route: it needs no session and no CSRF token, and takes only small bodies. A handler that is public
    /// for only some calls demands the check for the others with <see cref="ICsrfCheck"/>.
    /// </summary>
    public static TBuilder AllowStrangers<TBuilder>(this TBuilder route, int largestBody = LargestPublicBody)
        where TBuilder : IEndpointConventionBuilder => route.WithMetadata(new PublicRoute(largestBody));

    public static bool IsApi(this HttpRequest request) => request.Path.StartsWithSegments(Prefix);
}

/// <summary>Endpoint metadata that marks a public route. ASP.NET Core routing enforces its body size limit.</summary>
public sealed record PublicRoute(long? MaxRequestBodySize) : IRequestSizeLimitMetadata;
