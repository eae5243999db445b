using Uar.Connectors.Slack;
using Uar.Core.Platform.Api;

namespace Uar.Server.Api;

internal sealed class SlackEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api) => api.MapPost("/slack/interactions", ReceiveAsync)
        .AllowStrangers(ApiConventions.LargestBody)
        .WithTags("Slack")
        .WithSummary("Takes a click in Slack. Only Slack calls it, with its signature.");

    /// <summary>The signature covers the body's very bytes, so no form reader may come first.</summary>
    private static async Task ReceiveAsync(HttpRequest request, ReceiveClick receive, CancellationToken ct)
    {
        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body, ct);
        await receive.RunAsync(body.ToArray(), request.Headers["X-Slack-Request-Timestamp"], request.Headers["X-Slack-Signature"], ct);
    }
}
