using Uar.Core.Insight.ScriptErrors;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;
using Uar.Server.Telemetry;

namespace Uar.Server.Api;

internal sealed class TelemetryEndpoints : IEndpoints
{
    private const int LargestBatch = 64 * 1024;

    private static readonly RateLimit SpansByClient = new("spans-client", 300, TimeSpan.FromMinutes(1));

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/telemetry").WithTags("Telemetry");
        routes.MapPost("/traces", RelayAsync).AllowStrangers(LargestBatch).WithSummary("Pass a browser's spans on to the collector");
        routes.MapPost("/script-errors", ReportAsync).AllowStrangers().WithSummary("Report an error of a page's script");
        routes.MapGet("/script-errors", ListAsync).WithSummary("List the script errors, latest first");
    }

    private static async Task<IResult> RelayAsync(
        BrowserSpans body, HttpContext http, IRateLimits limits, Caller caller, CancellationToken ct)
    {
        var relay = http.RequestServices.GetService<SpanRelay>() ?? throw new RefusalException(RefusalKind.NotFound, "Tracing is off.");
        await limits.CountAsync(SpansByClient, caller.Address, ct);
        relay.Add(body.Cleaned());
        return Results.Accepted();
    }

    private static async Task<IResult> ReportAsync(
        ScriptErrorReport body, HttpRequest request, ReportScriptError report, CancellationToken ct)
    {
        await report.RunAsync(body, request.Headers.UserAgent.ToString(), ct);
        return Results.NoContent();
    }

    private static Task<Paged<ScriptErrorView>> ListAsync([AsParameters] Paging paging, ListScriptErrors list, CancellationToken ct) =>
        list.RunAsync(paging, ct);
}
