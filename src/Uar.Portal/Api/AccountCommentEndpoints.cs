using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Insight.Users;
using Uar.Core.Platform.Api;

namespace Uar.Portal.Api;

public sealed class AccountCommentEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin/ad-comments").WithTags("Portal: directory");
        routes.MapGet("/{accountId}", ListAsync)
            .WithSummary("List the comments on the person of a request or directory id, pinned ones first");
        routes.MapPost("/{accountId}", AddAsync).WithSummary("Comment on a person");
        routes.MapPatch("/comment/{id}", ChangeAsync).WithSummary("Change or pin a comment on a person");
        routes.MapDelete("/comment/{id}", DeleteAsync).WithSummary("Hide a comment on a person");
    }

    private static async Task<AccountCommentList> ListAsync(
        string accountId, bool? includeDeleted, CommentSubjects subjects, AccountComments comments, CancellationToken ct)
    {
        var subject = await subjects.FindAsync(accountId, ct);
        return new AccountCommentList(
            new CommentedAccount(accountId, subject.Name, subject.Email ?? "", subject.Username),
            [.. (await comments.ListAsync(subject, includeDeleted ?? false, ct)).Select(RowOf)]);
    }

    private static async Task<Created<OneAccountComment>> AddAsync(
        string accountId, AccountCommentBody body, CommentSubjects subjects, AccountComments comments, CancellationToken ct)
    {
        var comment = await comments.AddAsync(await subjects.FindAsync(accountId, ct), body.ToChanges(), ct);
        return TypedResults.Created((string?)null, new OneAccountComment(RowOf(comment), "The comment is added."));
    }

    private static async Task<OneAccountComment> ChangeAsync(
        string id, AccountCommentBody body, AccountComments comments, CancellationToken ct) =>
        new(RowOf(await comments.ChangeAsync(id, body.ToChanges(), ct)), "The comment is changed.");

    private static async Task<OneAccountComment> DeleteAsync(string id, AccountComments comments, CancellationToken ct) =>
        new(RowOf(await comments.DeleteAsync(id, ct)), "The comment is deleted.");

    private static PortalAccountComment RowOf(AccountComment comment) => new(
        comment.Id, comment.CreatedAt, comment.UpdatedAt, comment.RequestId ?? comment.PersonKey!,
        comment.Username, comment.Text, comment.Author,
        comment.IsInternal, comment.IsPinned, comment.EditedAt, comment.DeletedAt, comment.DeletedBy);

    private sealed record AccountCommentBody(string? Comment, bool? IsPinned, bool? IsInternal)
    {
        public CommentChanges ToChanges() => new(Comment, IsPinned, IsInternal);
    }

    private sealed record PortalAccountComment(
        string Id,
        DateTimeOffset CreatedAt,
        DateTimeOffset UpdatedAt,
        string AccountId,
        string AccountUsername,
        string Comment,
        string Author,
        bool IsInternal,
        bool IsPinned,
        DateTimeOffset? EditedAt,
        DateTimeOffset? DeletedAt,
        string? DeletedBy);

    private sealed record CommentedAccount(string Id, string Name, string Email, string LdapUsername);

    private sealed record AccountCommentList(CommentedAccount Account, IReadOnlyList<PortalAccountComment> Comments);

    private sealed record OneAccountComment(PortalAccountComment Comment, string Message, bool Success = true);
}
