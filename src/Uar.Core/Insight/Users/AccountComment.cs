using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.Users;

/// <summary>A staff note on a person. Only admins and auditors read it.</summary>
[Index(nameof(PersonKey))]
[Index(nameof(RequestId))]
public sealed class AccountComment : Revised
{
    public string Id { get; init; } = Ids.New();

    /// <summary>
    /// <see cref="PersonRecords.Key"/>: unlike a username, it never passes to someone else. Null when only the request is known.
    /// </summary>
    public string? PersonKey { get; init; }

    /// <summary>The request that the comment was written under. The comment is shown for whoever that request belongs to.</summary>
    public string? RequestId { get; init; }

    /// <summary>The person's username when the comment was written.</summary>
    public required string Username { get; init; }

    public required string Text { get; set; }

    public required string Author { get; init; }

    /// <summary>A mark that API callers can set. It hides nothing.</summary>
    public bool IsInternal { get; set; }

    public bool IsPinned { get; set; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; set; }

    /// <summary>When the text was last changed.</summary>
    public DateTimeOffset? EditedAt { get; set; }

    public string? EditedBy { get; set; }

    public DateTimeOffset? DeletedAt { get; set; }

    public string? DeletedBy { get; set; }
}
