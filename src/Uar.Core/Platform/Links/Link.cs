using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Links;

public enum LinkPurpose
{
    /// <summary>The subject is a verification task.</summary>
    Verify,

    /// <summary>The subject is an approval task, and the holder one of its approvers.</summary>
    Decide,

    /// <summary>The subject is an account that has no password yet.</summary>
    Activate,

    /// <summary>The subject is an account whose password is to be reset.</summary>
    Reset,

    /// <summary>The subject is a request. The link is read-only, so it is never used up.</summary>
    Status,

    /// <summary>The subject is a directory account, and the holder the single sign-on identity to be linked to it.</summary>
    SignOn,

    /// <summary>The subject is a Slack user's identity, and the holder their address in Slack.</summary>
    Slack,

    /// <summary>Not a mailed link: a passkey or SAML challenge that has been answered, stored to refuse a replay.</summary>
    Challenge,
}

/// <summary>A mailed link. Only the hash of its token is kept.</summary>
[Index(nameof(TokenHash), IsUnique = true)]
[Index(nameof(SubjectId))]
[Index(nameof(HolderId))]
[Index(nameof(ExpiresAt))]
public sealed class Link : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string TokenHash { get; init; }

    public required LinkPurpose Purpose { get; init; }

    public required string SubjectId { get; init; }

    /// <summary>Whom the link was made for, such as an approver's id. Its meaning depends on the purpose.</summary>
    public string? HolderId { get; init; }

    /// <summary>For a deputy's link: the deputation, with which the link stops working.</summary>
    public string? DeputationId { get; init; }

    public required DateTimeOffset ExpiresAt { get; init; }

    /// <summary>When this link or another copy of it was used, or a newer one replaced it.</summary>
    public DateTimeOffset? SpentAt { get; set; }

    /// <summary>Blocks a second use until this time, while the first use waits for the directory.</summary>
    public DateTimeOffset? HeldUntil { get; set; }

    public int WrongTries { get; set; }

    public bool WorksAt(DateTimeOffset now) => SpentAt is null && ExpiresAt > now;
}
