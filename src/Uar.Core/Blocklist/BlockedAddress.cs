using Microsoft.EntityFrameworkCore;
using Uar.Core.Accounts;
using Uar.Core.Storage;

namespace Uar.Core.Blocklist;

[Index(nameof(Email), IsUnique = true)]
[Index(nameof(CreatedAt))]
[Index(nameof(IsActive), nameof(CreatedAt))]
public sealed class BlockedAddress : Revised
{
    public string Id { get; init; } = Ids.New();

    /// <summary>Lower case.</summary>
    public required string Email { get; init; }

    public required string Reason { get; set; }

    public string? Notes { get; set; }

    public string? LinkedTicketId { get; set; }

    public required string BlockedBy { get; set; }

    public bool IsActive { get; set; } = true;

    public DateTimeOffset? DeactivatedAt { get; set; }

    public string? DeactivatedBy { get; set; }

    public string? DeactivationNotes { get; set; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; set; }

    /// <summary>Stored, because SQLite lowers only ASCII.</summary>
    public string SearchText { get => $"{Email}\n{Reason}\n{Notes}".ToLowerInvariant(); private set => _ = value; }
}

public static class BlocklistQueries
{
    /// <summary>A +tag does not get an address past its block.</summary>
    public static Task<bool> HoldAsync(this IQueryable<BlockedAddress> list, string email, CancellationToken ct)
    {
        var untagged = Usernames.Untagged(email);
        return list.AnyAsync(blocked => blocked.IsActive && (blocked.Email == email || blocked.Email == untagged), ct);
    }
}
