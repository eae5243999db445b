using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;

namespace Uar.Core.Processes.Leavers;

/// <param name="Into">The id of the record that remains.</param>
public sealed record MergeOrder(string? Into, string? Reason);

/// <summary>Lets an admin merge two records of the same person. It cannot be undone.</summary>
[Scoped]
public sealed class MergePeople(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    PersonStore persons,
    LeaverAccounts accounts,
    AccountBinder binder,
    GrantLedger ledger,
    SiteSettings site)
{
    private const string Field = "into";

    /// <returns>The record that remains.</returns>
    public Task<PersonView> RunAsync(string id, MergeOrder order, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Person, id), ct);
            var former = await persons.GetAsync(id, ct);
            var person = await persons.FindAsync(UserText.Required(order.Into, Field, 200, "Choose the record that remains."), ct)
                ?? throw RefusalException.Invalid(Field, "There is no person with this id.");
            var reason = UserText.Required(order.Reason, "reason", UserText.LongestComment, "Say how you know that they are one person.");
            if (admin.Is(former.Id) || admin.Is(person.Id))
            {
                throw await gate.DenyAsync(Actions.Manage, person.Target, "You cannot merge your own record. Ask another admin.", ct);
            }

            if (await ObjectionAsync(former, person, ct) is { } objection)
            {
                throw RefusalException.Conflict(objection);
            }

            var current = await db.Requests.Where(request => request.PersonId == former.Id && db.Grants.Any(
                grant => grant.RequestId == request.Id && (grant.State != GrantState.Ended || grant.IsSuspended))).ToListAsync(ct);
            // Sign-ins without an account are dropped, or an admin could use a merge to sign in as someone else. Each is linked anew at its
            // next use.
            var logins = await db.Identities.Where(identity => identity.PersonId == former.Id).ToListAsync(ct);
            await persons.MergeAsync(former, person, reason, ct);
            db.Identities.RemoveRange(logins.Where(identity => Principal.HasNoAccount(identity.Value)));

            // Their access is now given in the remaining account, which may be new to Uar.
            foreach (var request in person.DirectoryId is null ? [] : current)
            {
                await binder.BindAsync(request, person, AccountOrigin.Linked, ct);
            }

            return PersonView.Of(person);
        },
        ct);

    private async Task<string?> ObjectionAsync(Person former, Person person, CancellationToken ct)
    {
        if (former.Id == person.Id)
        {
            return "These are one record already.";
        }

        var (going, staying) = (await accounts.EntryOfAsync(former, ct), await accounts.EntryOfAsync(person, ct));
        if (person.HasLeft || person.SeemsGoneSince is not null || (person.DirectoryId is not null && staying is null))
        {
            return $"{person.Username} has left, so that record cannot be the one that remains. "
                + "Merge the other way round, or let them return first.";
        }

        if (going is { Enabled: true } && staying is { Enabled: true })
        {
            return $"Both {former.Username} and {person.Username} have a working account, and a person has only one. "
                + $"Disable {former.Username} first.";
        }

        if (going is { Enabled: true } || (going is not null && staying is null && !former.HasLeft))
        {
            return $"{former.Username} has the directory account, so that record must remain. Merge the other way round.";
        }

        // Without this check, one admin could move access to anybody and bypass the second admin.
        return site.DirectGrantsNeedTwoAdmins && await HasAccessAsync(former, ct)
            ? $"This would give {person.Username} the access of {former.Username}, which takes two admins. "
                + $"Mark {former.Username} as left, merge, and then give the access back."
            : null;
    }

    private async Task<bool> HasAccessAsync(Person person, CancellationToken ct) => await ledger.UnendedAsync(person.Id, ct) is not []
        || await db.Requests.AnyAsync(request => request.PersonId == person.Id && request.ClosedAt == null, ct);
}
