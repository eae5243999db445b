using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Requests;

[Scoped]
public sealed class AddComment(UarDb db, UnitOfWork work, RequestAccess access, AuditLog audit, TimeProvider clock)
{
    public Task<Comment> RunAsync(string requestId, string? text, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, author) = await access.OpenAsync(requestId, Actions.Comment, ct);
            var comment = new Comment
            {
                RequestId = requestId,
                Author = author.Username,
                Text = UserText.Required(text, "comment", UserText.LongestComment, "Write a comment first."),
                At = clock.GetUtcNow(),
            };
            audit.Record("access_request.commented", run.Request.Target, new { commentId = comment.Id });
            return db.Comments.Add(comment).Entity;
        },
        ct);
}
