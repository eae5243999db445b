using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Blocklist;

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

    /// <summary>The searchable fields in lower case. It is stored because SQLite's <c>lower</c> handles only ASCII.</summary>
    public string SearchText { get => $"{Email}\n{Reason}\n{Notes}".ToLowerInvariant(); private set => _ = value; }
}

public static class BlocklistQueries
{
    public const string Objection = "This address is on the blocklist.";
    private static readonly CompiledQuery<string, bool> IsActive =
        new((db, email) => db.BlockedAddresses.Where(blocked => blocked.Email == email).Select(blocked => blocked.IsActive));

    /// <summary>True when the address is blocked, either as given or without its +tag.</summary>
    public static async Task<bool> IsBlockedAsync(this UarDb db, string email, CancellationToken ct) =>
        await IsActive.FirstOrDefaultAsync(db, email, ct)
        || (Usernames.Untagged(email) is var untagged && untagged != email && await IsActive.FirstOrDefaultAsync(db, untagged, ct));

    /// <summary>Returns those of the addresses that are blocked, as given or without their +tag.</summary>
    public static async Task<HashSet<string>> BlockedAmongAsync(this UarDb db, IEnumerable<string?> emails, CancellationToken ct)
    {
        var written = emails.OfType<string>()
            .SelectMany(email => new[] { email, Usernames.Untagged(email) }, (email, form) => (email, form))
            .ToLookup(each => each.form, each => each.email);
        var blocked = await written.Select(same => same.Key).LookUpAsync(
            some => db.BlockedAddresses.Where(each => each.IsActive && some.Contains(each.Email)).Select(each => each.Email), ct);
        return [.. blocked.SelectMany(form => written[form])];
    }
}
