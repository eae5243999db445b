using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.People.Directories;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.DirectoryAccess;

namespace Uar.Core.Processes.Leavers;

/// <summary>Lets someone who has left come back, inside the caller's unit of work. The caller asks for permission.</summary>
[Scoped]
public sealed class Returns(
    UarDb db, Gate gate, IDirectory directory, Departures departures, AccountIntents accounts, DirectGrants direct, RequestHistory history,
    TimeProvider clock)
{
    /// <param name="givesBack">False when the admin gives other access instead.</param>
    /// <returns>Each grant that is restored, with its replacement. That is null while it waits for a second admin.</returns>
    public async Task<List<(Grant Ended, Grant? Given)>> ReturnAsync(
        Person person, string reason, Principal admin, bool givesBack, CancellationToken ct)
    {
        await RequireSomeoneElseAsync(person, admin, ct);
        await RequireAccountAsync(person, ct);
        if (await db.HeldGrants.AnyAsync(held => held.Request.PersonId == person.Id, ct))
        {
            throw RefusalException.Conflict($"A grant for {person.Username} already waits for a second admin.");
        }

        if (person.HasLeft || person.LeavesAt is not null)
        {
            departures.Return(person, reason);
        }

        var results = new List<(Grant Ended, Grant? Given)>();

        // VPN-only grants are restored first, as a promoted record would be demoted if a lesser grant came back alone.
        var suspended = (await SuspendedAsync(person, ct)).OrderBy(grant => grant.From).ToList();
        foreach (var ended in (await db.PrerequisitesFirstAsync(suspended, grant => grant.ResourceKey, ct)).OrderBy(grant => grant.OpensAccount))
        {
            ended.IsSuspended = givesBack && !(ended.PlannedUntil <= clock.GetUtcNow())
                && await db.Requests.AnyAsync(request => request.Id == ended.RequestId && request.Status == RequestStatus.Approved, ct);

            // Once a grant waits for a second admin, later ones may depend on it, so their policy is checked at the confirmation.
            if (ended.IsSuspended && results.TrueForAll(each => each.Given is not null)
                && (await direct.CheckPolicyAsync(ended, person, ct)).Find(check => !check.IsMet) is { } unmet)
            {
                ended.IsSuspended = false;
                history.Add(ended.RequestId, HistoryKind.Change, $"Not given back: {unmet.Text}", admin.Username);
            }

            results.AddRange(ended.IsSuspended ? [(ended, await direct.GiveBackAsync(person, ended, reason, admin, ct))] : []);
        }

        // In the other cases a live grant has enabled the account, or will when a second admin confirms it.
        if (givesBack && results.TrueForAll(each => each.Given is { State: GrantState.Scheduled } or { OpensAccount: false }))
        {
            await accounts.ReopenAsync(person, ct);
        }

        return results;
    }

    public async Task RequireSomeoneElseAsync(Person person, Principal admin, CancellationToken ct)
    {
        if (admin.Is(person.Id))
        {
            throw await gate.DenyAsync(Actions.Manage, person.Target, "You cannot give access to yourself. Ask another admin.", ct);
        }
    }

    public Task<List<Grant>> SuspendedAsync(Person person, CancellationToken ct) =>
        db.Grants.Where(grant => grant.PersonId == person.Id && grant.IsSuspended).ToListAsync(ct);

    private async Task RequireAccountAsync(Person person, CancellationToken ct)
    {
        if (person.DirectoryId is not { } id)
        {
            return;
        }

        var entry = await directory.StandingOfAsync(id, ct);
        if (FollowDirectory.WhyGone(entry, (await accounts.FindAsync(id, ct))?.KeptDisabled == true) is not null)
        {
            throw RefusalException.Conflict(entry is null
                ? $"The account of {person.Username} is no longer in the directory. If they have a new one, merge the two records."
                : $"Someone disabled {person.Username} in the directory, so it can only be enabled there.");
        }
    }
}
