using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Passkeys;

/// <summary>The public half of a WebAuthn credential.</summary>
[Index(nameof(PersonId))]
public sealed class Passkey : Revised
{
    /// <summary>The credential's id, in base64url.</summary>
    public required string Id { get; init; }

    public required string PersonId { get; init; }

    public required string Name { get; init; }

    /// <summary>The public key, in COSE format.</summary>
    public required byte[] PublicKey { get; init; }

    /// <summary>The authenticator's signature counter. A decrease reveals a cloned authenticator. Synced passkeys keep it at 0.</summary>
    public long SignCount { get; set; }

    public required DateTimeOffset AddedAt { get; init; }

    public DateTimeOffset? LastUsedAt { get; set; }

    public static IQueryable<Passkey> Of(UarDb db, Person person) =>
        db.Passkeys.Where(key => key.PersonId == person.Id).OrderBy(key => key.AddedAt);

    /// <summary>Deletes the passkey. Sessions in which it was used no longer count as verified by a passkey.</summary>
    internal async Task RemoveAsync(UarDb db, CancellationToken ct)
    {
        db.Passkeys.Remove(this);
        (await db.Sessions.Where(session => session.PasskeyId == Id).ToListAsync(ct)).ForEach(session => session.PasskeyId = null);
    }

    internal static void TellOfChange(UnitOfWork work, Person person, string change)
    {
        if ((person.Email ?? person.ClaimedEmail) is { } address)
        {
            work.Enqueue(new OutgoingMail(address, "passkeys-changed") { Values = { ["change"] = change } });
        }
    }
}

public sealed record PasskeyView(string Id, string Name, DateTimeOffset AddedAt, DateTimeOffset? LastUsedAt)
{
    public static PasskeyView Of(Passkey key) => new(key.Id, key.Name, key.AddedAt, key.LastUsedAt);
}
