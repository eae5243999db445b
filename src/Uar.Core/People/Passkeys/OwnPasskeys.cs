using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Passkeys;

/// <summary>Why a person cannot add or remove a passkey right now.</summary>
public enum PasskeyObstacle
{
    None,

    /// <summary>They must first use a passkey that they have. Otherwise a stolen password would be enough to add another.</summary>
    ShowPasskey,

    SignInAgain,

    /// <summary>A mailed link set their password or linked their sign-on, so an admin must allow their first passkey.</summary>
    AskAdmin,
}

public sealed record PasskeyList(string PersonId, string Username, string Name, IReadOnlyList<PasskeyView> Items, PasskeyObstacle Obstacle)
{
    public string? Objection => Obstacle switch
    {
        PasskeyObstacle.ShowPasskey => "Use a passkey that you have, before you add or remove one. If it is lost, ask an administrator.",
        PasskeyObstacle.SignInAgain => "To add a passkey, sign in again, and add it within ten minutes.",
        PasskeyObstacle.AskAdmin => "Your sign-in was set up by a mailed link, so an administrator has to allow your first passkey.",
        _ => null,
    };
}

/// <summary>The caller's passkeys. Nobody can add one for someone else.</summary>
[Scoped]
public sealed class OwnPasskeys(
    UarDb db, UnitOfWork work, Gate gate, Caller caller, PersonStore persons, LinkStore links, AuditLog audit, TimeProvider clock)
{
    public const int Most = 10;

    public async Task<PasskeyList> ListAsync(CancellationToken ct) => await ListAsync(await CallerAsync(Actions.View, ct), ct);

    /// <summary>Runs the checks of <see cref="AddAsync"/>, before the browser is asked to create a passkey.</summary>
    public async Task<PasskeyList> BeginAsync(CancellationToken ct) => (await RequireChangeAsync(adds: true, ct)).List;

    /// <param name="make">Checks the browser's answer, and makes the passkey of the person with this id.</param>
    public Task<PasskeyView> AddAsync(string? challenge, Func<string, Task<Passkey>> make, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (person, _) = await RequireChangeAsync(adds: true, ct);
            var key = await make(person.Id);
            if (await db.Passkeys.AnyAsync(other => other.Id == key.Id, ct))
            {
                throw RefusalException.Conflict("This passkey has been added already.");
            }

            await links.SpendChallengeAsync(challenge!, ct);
            Note("passkey.added", person, db.Passkeys.Add(key).Entity, "added");
            return PasskeyView.Of(key);
        },
        ct);

    public Task RemoveAsync(string? id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var person = await CallerAsync(Actions.ChangeKeys, ct);
            var key = await Passkey.Of(db, person).SingleOrDefaultAsync(each => each.Id == id, ct)
                ?? throw RefusalException.NotFound("passkey");
            await RequireChangeAsync(adds: false, ct);
            await key.RemoveAsync(db, ct);
            Note("passkey.removed", person, key, "removed");
        },
        ct);

    private async Task<(Person Person, PasskeyList List)> RequireChangeAsync(bool adds, CancellationToken ct)
    {
        var person = await CallerAsync(Actions.ChangeKeys, ct);
        var list = await ListAsync(person, ct);
        return list.Objection is { } objection ? throw await gate.DenyAsync(Actions.ChangeKeys, person.Target, objection, ct)
            : adds && list.Items.Count >= Most ? throw RefusalException.Conflict($"You can have {Most} passkeys. Remove one first.")
            : (person, list);
    }

    private async Task<PasskeyList> ListAsync(Person person, CancellationToken ct)
    {
        var (keys, since) = (await Passkey.Of(db, person).AsNoTracking().ToListAsync(ct), clock.GetUtcNow() - Session.ProofCountsFor);
        var obstacle = keys.Count > 0 ? (caller.PasskeyId is null ? PasskeyObstacle.ShowPasskey : PasskeyObstacle.None)
            : person.LetInByMailAt is not null ? PasskeyObstacle.AskAdmin
            : await db.Sessions.AnyAsync(session => session.DirectoryId == caller.Identity && session.CreatedAt > since, ct)
                ? PasskeyObstacle.None
            : PasskeyObstacle.SignInAgain;
        return new PasskeyList(person.Id, person.Username, person.Name, keys.ConvertAll(PasskeyView.Of), obstacle);
    }

    private async Task<Person> CallerAsync(string action, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        await gate.RequireAsync(action, new Target(Kinds.Account, principal.Username, Facts.Own), ct);
        return await persons.GetAsync(principal.DirectoryId, ct);
    }

    private void Note(string type, Person person, Passkey key, string done)
    {
        // Make simultaneous changes conflict, so that two passkeys cannot both be added as the first.
        person.Touch();
        audit.Record(type, person.Target, new { person.Username, passkey = key.Id, key.Name });
        Passkey.TellOfChange(work, person, $"The passkey “{key.Name}” was {done}");
    }
}
