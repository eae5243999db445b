using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Grants;

/// <summary>Ends a leaver's grants, and moves those of a merged record.</summary>
internal sealed class GrantsOfPeople(UarDb db, GrantLedger ledger) : ISubscriber<PersonLeft>, ISubscriber<PersonMerged>
{
    public async Task HandleAsync(PersonLeft happened, CancellationToken ct)
    {
        if (happened.WasActive)
        {
            // Clear older suspensions: a return restores only the grants that this departure ends.
            var earlier = await db.Grants.Where(grant => grant.PersonId == happened.Person.Id && grant.IsSuspended).ToListAsync(ct);
            earlier.ForEach(grant => grant.IsSuspended = false);
        }

        // End VPN-only grants last. Ending a Management grant while a lesser grant is live would demote the VPN record.
        var grants = (await ledger.UnendedAsync(happened.Person.Id, ct)).OrderBy(grant => !grant.OpensAccount).ToList();
        foreach (var grant in grants.Where(grant => grant.State != GrantState.Ended))
        {
            await ledger.EndAsync(grant, PersonLeft.Reason, ct);
        }
    }

    public async Task HandleAsync(PersonMerged happened, CancellationToken ct)
    {
        var (former, person) = happened;
        await db.Grants.Where(grant => grant.PersonId == former.Id).LoadAsync(ct);
        foreach (var grant in db.Tracked<Grant>().FindAll(grant => grant.PersonId == former.Id))
        {
            await ledger.TransferAsync(grant, former, person, ct);
        }

        await ledger.EnforceLaterAsync(person, resource => resource.Policy.LimitsHolders, ct);
        (await db.Grants.Where(grant => grant.SponsorId == former.Id).ToListAsync(ct)).ForEach(grant => grant.SponsorId = person.Id);
    }
}
