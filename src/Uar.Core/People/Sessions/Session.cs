using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Sessions;

[Index(nameof(TokenHash), IsUnique = true)]
[Index(nameof(DirectoryId), IsUnique = true)]
[Index(nameof(ExpiresAt))]
[Index(nameof(CreatedAt))]
public sealed class Session
{
    /// <summary>How long a sign-in or a use of a passkey counts as recent proof that the person is at the browser.</summary>
    public static readonly TimeSpan ProofCountsFor = TimeSpan.FromMinutes(10);

    public string Id { get; init; } = Ids.New();

    public required string TokenHash { get; init; }

    public required string DirectoryId { get; init; }

    public required string Username { get; init; }

    public required string Name { get; init; }

    /// <summary>The roles at sign-in, used only to draw menus and never for permissions.</summary>
    public List<string> Roles { get; init; } = [];

    /// <summary>The roles that single sign-on gave. They cannot be checked again, so they hold until the session ends.</summary>
    public List<string> ClaimedRoles { get; init; } = [];

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset LastSeenAt { get; set; }

    public required DateTimeOffset ExpiresAt { get; set; }

    /// <summary>The passkey that was last used in this session.</summary>
    public string? PasskeyId { get; set; }

    public DateTimeOffset? PasskeyAt { get; set; }

    public string? Address { get; init; }

    public string? UserAgent { get; init; }

    /// <summary>The searchable fields in lower case. It is stored because SQLite's <c>lower</c> handles only ASCII.</summary>
    public string SearchText { get => $"{Username}\n{Name}\n{Address}".ToLowerInvariant(); private set => _ = value; }
}
