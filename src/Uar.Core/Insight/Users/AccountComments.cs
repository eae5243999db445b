using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.Users;

/// <summary>Changes to a comment. A null field stays as it is.</summary>
public sealed record CommentChanges(string? Text = null, bool? IsPinned = null, bool? IsInternal = null);

[Scoped]
public sealed class AccountComments(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    /// <summary>Pinned ones first, then the newest.</summary>
    public async Task<IReadOnlyList<AccountComment>> ListAsync(CommentSubject subject, bool withDeleted, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Account), ct);
        return await db.AccountComments.AsNoTracking()
            .Where(comment => subject.Keys.Contains(comment.PersonKey!) || subject.RequestIds.Contains(comment.RequestId!))
            .Where(comment => withDeleted || comment.DeletedAt == null)
            .OrderByDescending(comment => comment.IsPinned).ThenByDescending(comment => comment.CreatedAt).ToListAsync(ct);
    }

    public Task<AccountComment> AddAsync(CommentSubject subject, CommentChanges content, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Account), ct);
            var now = clock.GetUtcNow();
            var comment = new AccountComment
            {
                PersonKey = subject.Keys is [var key, ..] ? key : null,
                RequestId = subject.RequestId,
                Username = subject.Username,
                Text = TextOf(content),
                Author = admin.Username,
                IsPinned = content.IsPinned ?? false,
                IsInternal = content.IsInternal ?? false,
                CreatedAt = now,
                UpdatedAt = now,
            };
            audit.Record("account.comment_added", TargetOf(comment), Facts(comment));
            return db.AccountComments.Add(comment).Entity;
        },
        ct);

    public Task<AccountComment> ChangeAsync(string id, CommentChanges changes, CancellationToken ct) => EditAsync(
        id,
        "account.comment_changed",
        (comment, admin) =>
        {
            if (changes.Text is not null && TextOf(changes) is var text && text != comment.Text)
            {
                (comment.Text, comment.EditedAt, comment.EditedBy) = (text, clock.GetUtcNow(), admin.Username);
            }

            (comment.IsPinned, comment.IsInternal) = (changes.IsPinned ?? comment.IsPinned, changes.IsInternal ?? comment.IsInternal);
        },
        ct);

    /// <summary>Hides the comment. It can still be read among the deleted ones.</summary>
    public Task<AccountComment> DeleteAsync(string id, CancellationToken ct) => EditAsync(
        id, "account.comment_deleted",
        (comment, admin) => (comment.DeletedAt, comment.DeletedBy) = (clock.GetUtcNow(), admin.Username), ct);

    private static string TextOf(CommentChanges content) =>
        UserText.Required(content.Text, "comment", UserText.LongestComment, "Write a comment.");

    private static Target TargetOf(AccountComment comment) => new(Kinds.Account, comment.Username);

    private static object Facts(AccountComment comment) => new { comment.Id, comment.Text, comment.IsPinned, comment.IsInternal };

    private Task<AccountComment> EditAsync(string id, string deed, Action<AccountComment, Principal> edit, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Account), ct);
            var comment = await db.AccountComments.FindAsync([id], ct) ?? throw RefusalException.NotFound("comment");
            if (comment.DeletedAt is not null)
            {
                throw RefusalException.Conflict($"{comment.DeletedBy} has deleted this comment.");
            }

            var before = Facts(comment);
            edit(comment, admin);
            comment.UpdatedAt = clock.GetUtcNow();
            audit.Record(deed, TargetOf(comment), Facts(comment), before);
            return comment;
        },
        ct);
}
