using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Provisioning.Clients;

/// <summary>
/// Plans the steps that keep a target's account unlocked and holding the person's SSH keys while they have access there. Afterwards the
/// keys are removed, and an account that Uar created is locked.
/// </summary>
internal sealed class AccountUpkeep(NamedTarget target, TargetAccounts accounts, UarDb db)
{
    public async Task<ILookup<string, string>> KeysOfAsync(IEnumerable<Person> people, CancellationToken ct)
    {
        var keys = target.Client is ISshKeyStore
            ? await db.SshKeys.AsNoTracking().Among(key => key.PersonId, [.. people.SelectMany(person => person.AllIds)]).ToListAsync(ct)
            : [];
        return keys.ToLookup(key => key.PersonId, key => key.Key);
    }

    /// <param name="keys">From <see cref="KeysOfAsync"/>.</param>
    public List<Step> ToOpen(Person person, FoundUser user, TargetAccount? known, ILookup<string, string> keys, CancellationToken ct)
    {
        var changes = ToHaveKeys(person, user, [.. person.AllIds.SelectMany(id => keys[id]).Distinct()], ct);
        if (known?.KeptLocked == true && target.Client is IAccountMaker maker)
        {
            changes.Add(new Step(Step.AccountUnlocked, user.Name, async () =>
            {
                await maker.SetLockedAsync(user, locked: false, ct);
                await accounts.NoteLockAsync(person, keptLocked: false, ct);
            }));
        }

        return changes;
    }

    public async Task<List<Step>> ToCloseAsync(Person person, FoundUser user, CancellationToken ct)
    {
        var changes = ToHaveKeys(person, user, [], ct);
        if (IsMadeFor(person, user) && !user.IsLocked && target.Client is IAccountMaker maker)
        {
            changes.Add(new Step(Step.AccountLocked, user.Name, async () =>
            {
                // Record it first, or a crash would leave a lock that Uar never lifts.
                await accounts.NoteLockAsync(person, keptLocked: true, ct);
                await maker.SetLockedAsync(user, locked: true, ct);
            }));
        }

        return changes.Count > 0 && await db.Assignments.AnyAsync(
            each => each.PersonId == person.Id && each.Target == target.Key && each.Wanted == Wanted.Present, ct)
            ? []
            : changes;
    }

    private static bool IsMadeFor(Person person, FoundUser user) => user.MadeFor is { } id && person.AllIds.Contains(id);

    /// <summary>Plans setting the account's SSH keys. If the setting does not cover the account, keys that Uar wrote are removed.</summary>
    private List<Step> ToHaveKeys(Person person, FoundUser user, List<string> keys, CancellationToken ct)
    {
        if (target.Client is not ISshKeyStore store)
        {
            return [];
        }

        var isOwn = IsMadeFor(person, user) || user.Id == person.DirectoryId;
        var wanted = store.SshKeys == SshKeyReach.All || (store.SshKeys == SshKeyReach.Own && isOwn) ? keys : [];
        return wanted.ToHashSet().SetEquals(user.SshKeys)
            ? []
            : [new(Step.KeysSet, user.Name, () => store.SetSshKeysAsync(user, wanted, ct))];
    }
}
