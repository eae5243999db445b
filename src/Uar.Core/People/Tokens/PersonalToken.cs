using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Tokens;

/// <summary>Lets a program act as a person, and never do more than they could. Only the hash of its secret is kept.</summary>
[Index(nameof(TokenHash), IsUnique = true)]
[Index(nameof(PersonId))]
public sealed class PersonalToken
{
    /// <summary>Tells it from an API client's token, and lets scanners find one that has leaked.</summary>
    public const string Prefix = "uar_";

    public string Id { get; init; } = Ids.New();

    public required string TokenHash { get; init; }

    public required string PersonId { get; init; }

    /// <summary>As which its person was signed in.</summary>
    public required string Identity { get; init; }

    public required string Name { get; init; }

    /// <summary>True for that of <c>uar login</c>. Any other is for its person's own requests and access only.</summary>
    public required bool MayDecide { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset ExpiresAt { get; init; }

    public DateTimeOffset? LastUsedAt { get; set; }

    /// <summary>Inside the caller's unit of work. They are deleted, so that a return or a new password brings none back.</summary>
    internal static async Task EndAllAsync(UarDb db, Person person, CancellationToken ct)
    {
        db.PersonalTokens.RemoveRange(await db.PersonalTokens.Where(token => token.PersonId == person.Id).ToListAsync(ct));
        db.DeviceSignIns.RemoveRange(await db.DeviceSignIns.Where(device => device.PersonId == person.Id).ToListAsync(ct));
    }
}
