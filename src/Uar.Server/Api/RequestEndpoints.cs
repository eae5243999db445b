using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Server.Api;

public sealed class RequestEndpoints : IEndpoints
{
    private static readonly SortKeys<HistoryEntry> HistoryOrder = new() { ["at"] = entry => entry.Id };
    private static readonly SortKeys<Comment> CommentOrder = new() { ["at"] = comment => comment.At };

    public void Map(RouteGroupBuilder api)
    {
        api.MapGet("/requests.csv", ExportAsync).WithTags("Requests").WithSummary("Export all requests that match the list's filters")
            .Produces<string>(contentType: CsvFile.ContentType);
        var routes = api.MapGroup("/requests").WithTags("Requests");
        routes.MapGet("", ListAsync).WithSummary("List the requests that the caller may see");
        routes.MapGet("/{id}", ShowAsync).WithSummary("Show a request, its answers and its progress");
        routes.MapGet("/{id}/outcome", (string id, ViewStatus status, CancellationToken ct) => status.OutcomeAsync(id, ct))
            .WithSummary("Say whether the access is confirmed yet, for a program that waits");
        routes.MapGet("/{id}/files/{field}", DownloadAsync).WithSummary("Download the file that answers a field of a request");
        routes.MapGet("/{id}/history", ListHistoryAsync).WithSummary("List what happened to a request, oldest first");
        routes.MapPost("/{id}/withdraw", WithdrawAsync).WithSummary("Withdraw one's own waiting request");
        routes.MapPost("/{id}/terms", EditTermsAsync).WithSummary("Change the names or the end of a request, as an admin")
            .WithDescription("After the final approval it only mends a name or shortens the end, while an incident holds the request up.");
        routes.MapGet("/{id}/comments", ListCommentsAsync).WithSummary("List the staff's comments, oldest first; a requester gets none");
        routes.MapPost("/{id}/comments", CommentAsync).WithSummary("Add a comment for other staff");
    }

    private static Task<Paged<RequestSummary>> ListAsync(
        [AsParameters] RequestFilter filter, [AsParameters] Paging paging, ListRequests list, CancellationToken ct) =>
        list.RunAsync(filter, paging, ct);

    private static async Task<PushStreamHttpResult> ExportAsync(
        [AsParameters] RequestFilter filter, string? sortBy, string? sortOrder, ExportRequests export, CancellationToken ct) =>
        (await export.RunAsync(filter, new Paging(SortBy: sortBy, SortOrder: sortOrder), ct)).AsDownload();

    private static async Task<RequestAnswer> ShowAsync(string id, ViewStatus status, CancellationToken ct)
    {
        var view = await status.RunAsync(id, ct);
        var (details, request) = (view.Details, view.Details.Summary);
        return new RequestAnswer(
            request.Id, request.Workflow, details.Version, details.Title, request.Status, request.StatusText,
            request.Name, request.Email, request.Username, request.Resource, request.ResourceName, details.Period,
            request.CreatedAt, request.VerifiedAt, request.ClosedAt, view.Message, view.CanWithdraw, details.Answers, view.Progress);
    }

    private static async Task<Paged<HistoryLine>> ListHistoryAsync(
        string id, [AsParameters] Paging paging, ViewRequest view, CancellationToken ct) =>
        paging.ReadFromTheTop().Apply((await view.RunAsync(id, ct)).History, HistoryOrder)
            .Select(entry => new HistoryLine(entry.At, entry.Kind, entry.Text, entry.Actor, entry.ElementId));

    private static async Task<Done> WithdrawAsync(string id, WithdrawRequest withdraw, CancellationToken ct)
    {
        await withdraw.RunAsync(id, ct);
        return new Done("The request is withdrawn.");
    }

    private static async Task<Done> EditTermsAsync(string id, RequestTerms terms, EditTerms edit, CancellationToken ct)
    {
        await edit.RunAsync(id, terms, ct);
        return new Done("The terms are stored.");
    }

    private static async Task<Paged<CommentLine>> ListCommentsAsync(
        string id, [AsParameters] Paging paging, ViewRequest view, CancellationToken ct) =>
        paging.ReadFromTheTop().Apply((await view.RunAsync(id, ct)).Comments, CommentOrder).Select(LineOf);

    private static async Task<Created<CommentLine>> CommentAsync(string id, CommentBody body, AddComment add, CancellationToken ct) =>
        TypedResults.Created((string?)null, LineOf(await add.RunAsync(id, body.Comment, ct)));

    private static CommentLine LineOf(Comment comment) => new(comment.Id, comment.At, comment.Author, comment.Text);

    private sealed record RequestAnswer(
        string Id,
        string Workflow,
        int Version,
        string Title,
        string Status,
        string StatusText,
        string Name,
        string? Email,
        string? Username,
        string? Resource,
        string? ResourceName,
        string? Period,
        DateTimeOffset CreatedAt,
        DateTimeOffset? VerifiedAt,
        DateTimeOffset? ClosedAt,
        string? Message,
        bool CanWithdraw,
        IReadOnlyList<AnswerLine> Answers,
        IReadOnlyList<ProgressStep> Progress);

    private sealed record HistoryLine(DateTimeOffset At, HistoryKind Kind, string Text, string? Actor, string? Element);

    private static async Task<FileContentHttpResult> DownloadAsync(
        string id, string field, DownloadAttachment download, CancellationToken ct)
    {
        var file = await download.RunAsync(id, field, ct);
        return TypedResults.File(file.Bytes, file.ContentType, file.Name);
    }

    private sealed record CommentBody(string? Comment);

    private sealed record CommentLine(string Id, DateTimeOffset At, string Author, string Comment);
}
