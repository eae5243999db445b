using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Insight.Evidence;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Reviews;

namespace Uar.Server.Api;

public sealed class ReviewEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/reviews").WithTags("Reviews");
        routes.MapGet("", ([AsParameters] Paging paging, ViewReviews view, CancellationToken ct) => view.ListAsync(paging, ct))
            .WithSummary("List the reviews");
        routes.MapPost("", OpenAsync).WithSummary("Open a review, once or repeating");
        routes.MapPost("/preview", (ReviewOrder body, OpenReview open, CancellationToken ct) => open.PreviewAsync(body, ct))
            .WithSummary("Say who would be asked about how many rows, and open nothing");
        routes.MapGet("/{id}", (string id, ViewReviews view, CancellationToken ct) => view.OneAsync(id, ct))
            .WithSummary("Show how a review stands");
        routes.MapDelete("/{id}", (string id, StopReview stop, CancellationToken ct) => StopAsync(id, cancels: true, stop, ct))
            .WithSummary("Cancel a review and its repeats. Answers stand, and silence ends nothing");
        routes.MapDelete("/{id}/repeat", (string id, StopReview stop, CancellationToken ct) => StopAsync(id, cancels: false, stop, ct))
            .WithSummary("Let no further review follow this one");
        routes.MapGet(
            "/{id}/parts",
            (string id, [AsParameters] Paging paging, ViewReviews view, CancellationToken ct) => view.PartsAsync(id, paging, ct))
            .WithSummary("List who has how many rows left, each with the task that can be reassigned");
        routes.MapGet("/{id}/items", ItemsAsync).WithSummary("List the rows that you may answer or see, those that stand out first");
        routes.MapPost("/{id}/decisions", DecideAsync).WithSummary("Keep or end rows. Each result has its own error");
        routes.MapGet(
            "/{id}/evidence",
            async (string id, ExportEvidence export, CancellationToken ct) => (await export.OfReviewAsync(id, ct)).AsDownload())
            .WithSummary("Download a review's evidence, as a signed zip file");
        api.MapGet("/evidence", EvidenceAsync).WithTags("Reviews").WithSummary("Download the same for a resource and a period");
    }

    private static async Task<Created<Opened>> OpenAsync(ReviewOrder body, OpenReview open, CancellationToken ct)
    {
        var id = await open.RunAsync(body, ct);
        return TypedResults.Created($"/api/reviews/{id}", new Opened(id));
    }

    private static async Task<Done> StopAsync(string id, bool cancels, StopReview stop, CancellationToken ct)
    {
        await stop.RunAsync(id, cancels, ct);
        return new Done(cancels ? "The review is cancelled." : "No further review follows this one.");
    }

    private static Task<Paged<ReviewItemView>> ItemsAsync(
        string id, [AsParameters] ReviewItemFilter filter, [AsParameters] Paging paging, ListReviewItems list, CancellationToken ct) =>
        list.RunAsync(id, filter, paging, ct);

    private static async Task<ReviewResults> DecideAsync(string id, DecisionsBody body, DecideReview decide, CancellationToken ct) =>
        new(await decide.RunAsync(id, body.Decisions ?? [], ct));

    private static async Task<PushStreamHttpResult> EvidenceAsync(
        string? resource, string? from, string? to, ExportEvidence export, CancellationToken ct) =>
        (await export.OfResourceAsync(resource, from, to, ct)).AsDownload();

    private sealed record Opened(string Id);

    private sealed record DecisionsBody(IReadOnlyList<ReviewChoice?>? Decisions = null);

    private sealed record ReviewResults(IReadOnlyList<ReviewResult> Results);
}
