using Uar.Core.Platform.Api;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Server.ApiClients;
using Uar.Server.Sessions;

namespace Uar.Server.Api;

/// <summary>What every API call passes before its body is read: a client's token, the general rate limit, and the CSRF check.</summary>
internal sealed class ApiGuard(RequestDelegate next, IRateLimits limits, Csrf csrf)
{
    private static readonly RateLimit BySession = new("api-session", 4000, TimeSpan.FromMinutes(1));
    private static readonly RateLimit ByClient = new("api-client", 2000, TimeSpan.FromMinutes(1));

    public async Task InvokeAsync(HttpContext context, Caller caller)
    {
        if (BearerCalls.TokenOf(context) is { } token)
        {
            await context.RequestServices.GetRequiredService<BearerCalls>().AdmitAsync(context, token);
        }
        else
        {
            var sessionId = context.User.SessionId();
            await limits.CountAsync(sessionId is null ? ByClient : BySession, sessionId ?? caller.Address, context.RequestAborted);
        }

        var onlyReads = context.Request.Method is "GET" or "HEAD" or "OPTIONS";
        if (!onlyReads && context.GetEndpoint() is RouteEndpoint route && route.Metadata.GetMetadata<PublicRoute>() is null)
        {
            csrf.Require(context);
        }

        // The JSON reader would throw on a character set that it does not know.
        if (context.Request.GetTypedHeaders().ContentType is { Charset.Length: > 0 } type && !IsUtf8(type.Charset.Value))
        {
            context.Response.StatusCode = StatusCodes.Status415UnsupportedMediaType;
            return;
        }

        // PostgreSQL takes no NUL in text. Kestrel refuses one in the path, and operations check the text of bodies.
        if (context.Request.QueryString.Value?.Contains("%00", StringComparison.Ordinal) == true)
        {
            throw new RefusalException(RefusalKind.Invalid, "The query holds a NUL character.");
        }

        await next(context);
    }

    private static bool IsUtf8(string? charset) => string.Equals(charset, "utf-8", StringComparison.OrdinalIgnoreCase);
}
