using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Tokens;

/// <summary>Lets a program act as a person, and never do more than they could. Only the hash of its secret is kept.</summary>
[Index(nameof(TokenHash), IsUnique = true)]
[Index(nameof(PersonId))]
public sealed class PersonalToken
{
    /// <summary>Tells it from an API client's access token, and lets secret scanners find one that has leaked.</summary>
    public const string Prefix = "uar_";

    public string Id { get; init; } = Ids.New();

    public required string TokenHash { get; init; }

    public required string PersonId { get; init; }

    /// <summary>The identity with which its owner was signed in when they created it.</summary>
    public required string Identity { get; init; }

    public required string Name { get; init; }

    /// <summary>True for a token from <c>uar login</c>. Any other token is limited to its owner's own requests and access.</summary>
    public required bool MayDecide { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset ExpiresAt { get; init; }

    public DateTimeOffset? LastUsedAt { get; set; }

    /// <summary>Deletes the person's tokens and pending terminal sign-ins for good, inside the caller's unit of work.</summary>
    internal static async Task EndAllAsync(UarDb db, Person person, CancellationToken ct)
    {
        db.PersonalTokens.RemoveRange(await db.PersonalTokens.Where(token => token.PersonId == person.Id).ToListAsync(ct));
        db.DeviceSignIns.RemoveRange(await db.DeviceSignIns.Where(device => device.PersonId == person.Id).ToListAsync(ct));
    }
}
