using Uar.Core.Platform.Api;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Portal.Api;

public sealed class AdminRequestEndpoints : IEndpoints
{
    private const int DefaultLimit = 100;

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin/requests").WithTags(PortalRequestActions.Tag);
        routes.MapGet("", ListAsync).WithSummary("List all requests, newest first");
        routes.MapGet("/{id}", ShowAsync).WithSummary("Show a request");
        routes.MapGet("/{id}/comments", ListCommentsAsync).WithSummary("List a request's comments and decisions, newest first");
        routes.MapPost("/{id}/comments", CommentAsync).WithSummary("Add a comment");
    }

    private static async Task<RequestPage> ListAsync(int? page, int? limit, ViewDossiers dossiers, SiteSettings site, CancellationToken ct)
    {
        var size = Math.Clamp(limit ?? DefaultLimit, 1, Paging.LargestSize);
        var (rows, total) = (await dossiers.ListAsync(new Paging(page, size), ct)).Select(dossier => new PortalRequest(dossier, site));
        return new RequestPage(rows, new Pagination(page ?? 1, size, total, (total + size - 1) / size));
    }

    private static async Task<OneRequest> ShowAsync(string id, ViewDossiers dossiers, SiteSettings site, CancellationToken ct) =>
        new(new PortalRequest(await dossiers.ShowAsync(id, ct), site));

    private static async Task<CommentList> ListCommentsAsync([AsParameters] PortalRequestActions desk, ViewRequest view)
    {
        var decisions = (await desk.LoadAsync()).Decisions.Select(RowOf);
        var comments = (await view.RunAsync(desk.Id, desk.Ct)).Comments.Select(RowOf);
        return new CommentList([.. decisions.Concat(comments).OrderByDescending(comment => comment.CreatedAt)]);
    }

    private static async Task<AddedComment> CommentAsync(string id, CommentBody body, AddComment add, CancellationToken ct) =>
        new(Success: true, RowOf(await add.RunAsync(id, body.Comment, ct)));

    private static PortalComment RowOf(Comment comment) =>
        new(comment.Id, comment.At, comment.At, comment.Text, comment.Author, comment.RequestId, Type: null);

    private static PortalComment RowOf(Decision decision) => new(
        decision.Id,
        decision.At,
        decision.At,
        $"{decision.DeciderName} answered \"{decision.Outcome}\". {decision.Comment}".TrimEnd(),
        decision.Decider,
        decision.RequestId,
        decision.Outcome == Outcomes.Rejected ? "rejection" : "system");

    private sealed record RequestPage(IReadOnlyList<PortalRequest> Requests, Pagination Pagination);

    private sealed record Pagination(int Page, int Limit, int Total, int TotalPages);

    private sealed record OneRequest(PortalRequest Request);

    private sealed record PortalComment(
        string Id, DateTimeOffset CreatedAt, DateTimeOffset UpdatedAt, string Comment, string Author, string RequestId, string? Type);

    private sealed record CommentList(IReadOnlyList<PortalComment> Comments);

    private sealed record CommentBody(string? Comment);

    private sealed record AddedComment(bool Success, PortalComment Comment);
}
