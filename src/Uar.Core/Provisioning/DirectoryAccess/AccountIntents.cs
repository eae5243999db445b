using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Persons;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.DirectoryAccess;

/// <summary>Stores whether a directory account should be enabled, inside the caller's unit of work.</summary>
[Scoped]
public sealed class AccountIntents(UarDb db, GrantLedger ledger, Entitlements entitlements, Intents intents) : ISubscriber<AccountActivated>
{
    private static readonly RowsByKey<Account> OfEntry = new(db => db.Accounts, known => known.DirectoryId);
    private static readonly RowsByKey<Session> SessionsOf = new(db => db.Sessions, session => session.DirectoryId);

    public async Task PreloadAsync(IEnumerable<string> directoryIds, CancellationToken ct)
    {
        await OfEntry.PreloadAsync(db, directoryIds, ct);
        await SessionsOf.PreloadAsync(db, db.Tracked<Account>().Where(account => account.Origin != AccountOrigin.Linked)
            .Select(account => account.DirectoryId), ct);
    }

    public async Task<Account?> FindAsync(string? directoryId, CancellationToken ct) => directoryId is null
        ? null
        : db.Tracked<Account>().Find(known => known.DirectoryId == directoryId)
            ?? (await OfEntry.OfAsync(db, directoryId, ct)).FirstOrDefault();

    /// <summary>
    /// Updates the account's wanted state from the person's grants: an account that Uar created is enabled only while a grant other than
    /// VPN-only is live. The person's assignments must be loaded.
    /// </summary>
    public async Task FollowAsync(Person person, Grant? changed, CancellationToken ct)
    {
        if (changed?.OpensAccount == false || await FindAsync(person.DirectoryId, ct) is not { } account)
        {
            return;
        }

        if (account.Origin == AccountOrigin.Linked)
        {
            if (changed?.State == GrantState.Live && IsSwitchedOff(person, account))
            {
                await SwitchAsync(person, enabled: true, ct);
            }

            return;
        }

        var isOpen = (await ledger.UnendedAsync(person.Id, ct)).Exists(grant => grant is { OpensAccount: true, State: GrantState.Live });
        var assignment = await WantAsync(person, isOpen, changed?.RequestId, ct);
        if (changed is not null)
        {
            intents.SourceOf(assignment, changed.RequestId).IsLive = changed.State == GrantState.Live && changed.PersonId == person.Id;
        }

        if (!isOpen)
        {
            db.Sessions.RemoveRange(await SessionsOf.OfAsync(db, account.DirectoryId, ct));
        }
    }

    /// <summary>
    /// Sets the account's wanted state directly, as an admin orders. Only this can disable an account that Uar did not create.
    /// </summary>
    public async Task SwitchAsync(Person person, bool enabled, CancellationToken ct)
    {
        person.Touch();
        await intents.LoadAsync(person.Id, requestId: null, ct);
        await WantAsync(person, enabled, requestId: null, ct);
    }

    /// <summary>Enables a linked account that an admin had disabled, for someone who returns without a grant.</summary>
    public async Task ReopenAsync(Person person, CancellationToken ct)
    {
        await intents.LoadAsync(person.Id, requestId: null, ct);
        if (await FindAsync(person.DirectoryId, ct) is { Origin: AccountOrigin.Linked } account && IsSwitchedOff(person, account))
        {
            await SwitchAsync(person, enabled: true, ct);
        }
    }

    /// <summary>Rechecks the account after its activation, in case its grant ended while the directory was enabling it.</summary>
    public async Task HandleAsync(AccountActivated happened, CancellationToken ct)
    {
        var person = await db.People.SingleAsync(each => each.DirectoryId == happened.Account.DirectoryId, ct);
        person.Touch();
        await intents.LoadAsync(person.Id, requestId: null, ct);
        await FollowAsync(person, changed: null, ct);
    }

    private bool IsSwitchedOff(Person person, Account account) => person is { HasLeft: false, MergedIntoId: null }
        && (account.KeptDisabled || intents.Of(person.Id).Exists(each => each is { Entitlement.IsAccount: true, Wanted: Wanted.Absent }));

    private async Task<Assignment> WantAsync(Person person, bool enabled, string? requestId, CancellationToken ct)
    {
        var assignment = intents.Of(person.Id).Find(each => each.Entitlement.IsAccount)
            ?? intents.Of(person.Id, await entitlements.OfAsync(TargetKeys.Directory, Entitlement.Account, ct));
        intents.Want(assignment, enabled ? Wanted.Present : Wanted.Absent, requestId);
        return assignment;
    }
}
