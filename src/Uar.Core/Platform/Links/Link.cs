using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Links;

public enum LinkPurpose
{
    /// <summary>For a verification task.</summary>
    Verify,

    /// <summary>For an approval task and one approver.</summary>
    Decide,

    /// <summary>For an account that has no password yet.</summary>
    Activate,

    /// <summary>For an account.</summary>
    Reset,

    /// <summary>For a request. It only shows, so it is never used up.</summary>
    Status,

    /// <summary>For a directory account, and the identity of the sign-on that is to open it.</summary>
    SignOn,

    /// <summary>For a Slack user's identity, and their address there.</summary>
    Slack,

    /// <summary>What a passkey or a SAML provider has answered. It is stored only once it is spent.</summary>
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

    /// <summary>The id of the approver whom it was sent to.</summary>
    public string? HolderId { get; init; }

    /// <summary>Set for a deputy's link, which ends with this period.</summary>
    public string? DeputationId { get; init; }

    public required DateTimeOffset ExpiresAt { get; init; }

    /// <summary>When this link or another copy of it was used, or a newer one replaced it.</summary>
    public DateTimeOffset? SpentAt { get; set; }

    /// <summary>Keeps a second use out while the first one waits for the directory.</summary>
    public DateTimeOffset? HeldUntil { get; set; }

    public int WrongTries { get; set; }

    public bool WorksAt(DateTimeOffset now) => SpentAt is null && ExpiresAt > now;
}
