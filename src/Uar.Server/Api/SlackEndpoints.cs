using Uar.Connectors.Slack;
using Uar.Core.Platform.Api;

namespace Uar.Server.Api;

internal sealed class SlackEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api) => api.MapPost("/slack/interactions", ReceiveAsync)
        .AllowStrangers(ApiConventions.LargestBody)
        .WithTags("Slack")
        .WithSummary("Takes a click in Slack. Only Slack calls it, with its signature.");

    /// <summary>Reads the raw body, because the signature covers its exact bytes.</summary>
    private static async Task ReceiveAsync(HttpRequest request, ReceiveClick receive, CancellationToken ct)
    {
        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body, ct);
        await receive.RunAsync(body.ToArray(), request.Headers["X-Slack-Request-Timestamp"], request.Headers["X-Slack-Signature"], ct);
    }
}
