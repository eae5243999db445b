using System.Diagnostics;
using Microsoft.AspNetCore.StaticAssets;

namespace Uar.Server.Hosting;

/// <summary>One line a request. It names the route and never the URL, whose query may hold a token.</summary>
internal sealed partial class RequestLog(RequestDelegate next, TimeProvider clock, ILogger<RequestLog> log)
{
    public async Task InvokeAsync(HttpContext context)
    {
        var (started, method) = (clock.GetTimestamp(), context.Request.Method);
        var status = StatusCodes.Status500InternalServerError;
        try
        {
            await next(context);
            status = context.Response.StatusCode;
        }
        catch (OperationCanceledException) when (context.RequestAborted.IsCancellationRequested)
        {
            status = StatusCodes.Status499ClientClosedRequest;
        }
        finally
        {
            var endpoint = context.GetEndpoint();
            var routine = status < 400 && endpoint?.Metadata.Any(item => item is StaticAssetDescriptor or Probes.Marker) == true;
            var route = endpoint is RouteEndpoint known ? "/" + known.RoutePattern.RawText?.TrimStart('/') : "(no route)";
            var milliseconds = Math.Round(clock.GetElapsedTime(started).TotalMilliseconds, 1);
            var traceId = Activity.Current?.TraceId.ToString() ?? context.TraceIdentifier;
            var level = routine ? LogLevel.Debug : LogLevel.Information;
            Write(log, level, method, route, status, milliseconds, context.User.Identity?.Name ?? "-", traceId);
        }
    }

    [LoggerMessage(Message = "{Method:l} {Route:l} {Status} {DurationMs} ms user={User:l} trace={TraceId:l}")]
    private static partial void Write(
        ILogger log, LogLevel level, string method, string route, int status, double durationMs, string user, string traceId);
}
