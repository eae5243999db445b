using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.DirectoryAccess;

namespace Uar.Core.Processes.Accounts;

/// <summary>Ties a request to its person, and to their directory account, which Uar manages from then on.</summary>
[Scoped]
public sealed class AccountBinder(
    UarDb db, PersonStore persons, AccountPlanner planner, AccountIntents accounts,
    RequestHistory history, AuditLog audit, TimeProvider clock)
{
    /// <summary>
    /// Finds or adds the person who gets the access: the request's person, else the account holder with the confirmed address, else a
    /// guest.
    /// </summary>
    public async Task<Person> HolderOfAsync(Request request, CancellationToken ct)
    {
        await AccountOfAsync(request, ct);
        var person = request.PersonId is { } id ? await persons.GetAsync(id, ct)
            : request.VerifiedAt is not null
                && await planner.HolderOfMailboxAsync(request.Email!, ct) is { } holder ? await persons.FindOrAddAsync(holder, ct)
            : await persons.FindOrAddGuestAsync(request.Email!, request.Name, ct);
        request.PersonId = person.Id;
        return person;
    }

    /// <summary>The request's account. That of a signed-in requester is known without asking the directory.</summary>
    public async Task<Account?> AccountOfAsync(Request request, CancellationToken ct) => request switch
    {
        { Account: { } account } => account,
        { RequesterId: not null, PersonId: { } id } when await persons.GetAsync(id, ct) is { DirectoryId: not null } person =>
            await BindAsync(request, person, AccountOrigin.Linked, ct),
        _ => null,
    };

    /// <param name="origin">Used only if Uar has no record of the account yet. An account that Uar created keeps that origin.</param>
    public async Task<Account> BindAsync(Request request, DirectoryAccount entry, AccountOrigin origin, CancellationToken ct) =>
        await BindAsync(request, await persons.FindOrAddAsync(entry, ct), origin, ct);

    /// <param name="person">Must have a directory account.</param>
    public async Task<Account> BindAsync(Request request, Person person, AccountOrigin origin, CancellationToken ct)
    {
        var account = await accounts.FindAsync(person.DirectoryId, ct);
        var verb = account is null && origin == AccountOrigin.Created ? "created" : "linked";
        account ??= db.Accounts.Add(new Account
        {
            DirectoryId = person.DirectoryId!,
            Username = person.Username,
            Name = person.Name,
            Email = person.Email,
            Origin = origin,
            KeptDisabled = origin == AccountOrigin.Created,
            CreatedAt = clock.GetUtcNow(),
        }).Entity;

        var guest = request.PersonId is { } id && id != person.Id ? await persons.GetAsync(id, ct) : null;
        (request.Account, request.AccountId, request.PersonId, request.Username) = (account, account.Id, person.Id, person.Username);
        audit.Record($"account.{verb}", account.Target, new { person.Username, person.DirectoryId, requestId = request.Id });
        history.Add(request.Id, HistoryKind.Change, $"Account {verb}: {person.Username}");
        if (guest is { DirectoryId: null })
        {
            await persons.MergeAsync(guest, person.HasLeft ? throw GrantLedger.HasLeft(person) : person, "they have an account now", ct);
        }

        return account;
    }
}
