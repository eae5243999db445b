using Uar.Core.Audit;
using Uar.Core.Authorization;
using Uar.Core.Errors;
using Uar.Core.Storage;

namespace Uar.Core.Requests;

[Scoped]
public sealed class AddComment(UarDb db, UnitOfWork work, RequestAccess access, AuditLog audit, TimeProvider clock)
{
    public const int Longest = 2000;

    public Task<Comment> RunAsync(string requestId, string? text, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, author) = await access.OpenAsync(requestId, Actions.Comment, ct);
            var comment = new Comment
            {
                RequestId = requestId,
                Author = author.Username,
                Text = UserText.Required(text, "comment", Longest, "Write a comment first."),
                At = clock.GetUtcNow(),
            };
            audit.Record("access_request.commented", run.Request.Target, new { commentId = comment.Id });
            return db.Comments.Add(comment).Entity;
        },
        ct);
}
