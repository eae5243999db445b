using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Api;

namespace Uar.Portal.Api;

public sealed class CronEndpoints : IEndpoints
{
    private const string Bearer = "Bearer ";
    private const int ResultsShown = 10;

    public void Map(RouteGroupBuilder api)
    {
        // The only GET that changes something: schedulers that were set up for the portal call it that way.
        foreach (var method in new[] { HttpMethods.Get, HttpMethods.Post })
        {
            api.MapMethods("/cron/process-lifecycle-queue", [method], RunAsync).AllowStrangers().WithTags(LifecycleEndpoints.Tag)
                .WithSummary("Start the lifecycle actions that are due. Needs CRON_SECRET as a bearer token");
        }
    }

    private static async Task<CronRun> RunAsync(HttpRequest request, StartActions start, TimeProvider clock, CancellationToken ct)
    {
        var header = request.Headers.Authorization.ToString();
        var actions = await start.DueByCronAsync(
            header.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase) ? header[Bearer.Length..].Trim() : null, ct);
        return new CronRun(
            true, LifecycleText.Tally(actions), ActionSummary.Of(actions, clock.GetUtcNow()),
            actions.Take(ResultsShown).Select(ProcessResult.Of));
    }

    private sealed record CronRun(bool Success, string Message, ActionSummary Summary, IEnumerable<ProcessResult> Results);
}
