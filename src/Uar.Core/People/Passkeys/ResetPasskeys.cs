using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.People.Tokens;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Passkeys;

/// <summary>
/// Lets an admin remove all of a person's passkeys, after verifying their identity another way, so they can add a new one.
/// </summary>
[Scoped]
public sealed class ResetPasskeys(UarDb db, UnitOfWork work, Gate gate, PersonStore persons, AuditLog audit)
{
    public Task RunAsync(string personId, string? typedReason, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Person, personId), ct);
            var person = await persons.GetAsync(personId, ct);
            if (admin.Is(person.Id))
            {
                throw await gate.DenyAsync(Actions.Manage, person.Target, "Another admin has to reset your passkeys.", ct);
            }

            var reason = UserText.Required(typedReason, "reason", UserText.LongestComment, "Say why, and how you know that it is them.");
            var keys = await Passkey.Of(db, person).ToListAsync(ct);
            db.Passkeys.RemoveRange(keys);
            await PersonalToken.EndAllAsync(db, person, ct);

            // Whoever has found the lost passkey may be signed in with it.
            var identities = db.Identities.Where(identity => identity.PersonId == person.Id).Select(identity => identity.Value);
            db.Sessions.RemoveRange(await db.Sessions.Where(session => identities.Contains(session.DirectoryId)).ToListAsync(ct));
            if (person is { LetInByMailAt: not null, DirectoryId: not null })
            {
                // Unlink their single sign-on identities too: someone with access to their mailbox may have linked one.
                db.Identities.RemoveRange(await db.Identities
                    .Where(each => each.PersonId == person.Id && each.Value.StartsWith(Principal.WithoutAccount)).ToListAsync(ct));
            }

            person.LetInByMailAt = null;
            person.Touch();
            audit.Record("passkey.reset", person.Target, new { person.Username, reason, passkeys = keys.ConvertAll(key => key.Id) });
            Passkey.TellOfChange(work, person, $"{admin.Name} has reset your passkeys, so that you can add a new one");
        },
        ct);
}
