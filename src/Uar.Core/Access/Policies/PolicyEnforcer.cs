using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Policies;

/// <summary>A grant that a policy does not allow any more.</summary>
public sealed record Breach(string GrantId, string PersonId, string Person, string Name, string Resource, string Reason);

/// <summary>Checks live and scheduled grants against their resource's policy, and ends those that it no longer allows.</summary>
[Scoped]
public sealed class PolicyEnforcer(UarDb db, UnitOfWork work, GrantLedger ledger, PolicyChecks checks, Eligibility eligibility)
{
    private const int Chunk = 500;

    /// <summary>Lists the resource's grants that break its policy, and the grants that depend on those. It changes nothing.</summary>
    public async Task<List<Breach>> FindAsync(Resource resource, CancellationToken ct)
    {
        var (breaches, unended) = (new List<Breach>(), db.Grants.AsNoTracking().Where(grant => grant.State != GrantState.Ended));
        var holders = resource.Policy.LimitsHolders ? await HoldersOf(resource).ToListAsync(ct) : [];
        var listed = holders.Count > 0 && await eligibility.MissingGroupAsync(resource, ct) is null
            ? await eligibility.ListedAsync(resource, ct)
            : [];
        foreach (var ids in holders.Chunk(Chunk))
        {
            var grants = await unended.Include(grant => grant.Holder).Among(grant => grant.PersonId, [.. ids]).ToListAsync(ct);
            foreach (var own in grants.GroupBy(grant => grant.PersonId, (_, own) => own.ToList()))
            {
                var person = own[0].Holder!;
                var found = await FindAsync(resource.Key, person, own, asksDirectory: !listed.Contains(person.DirectoryId ?? ""), ct);
                breaches.AddRange(found.Select(each =>
                    new Breach(each.Grant.Id, person.Id, person.Username, person.Name, each.Grant.ResourceKey, each.Reason)));
            }
        }

        return breaches;
    }

    /// <param name="isConfirmed">True when an admin has seen the list. Otherwise nothing ends if unusually many are affected.</param>
    /// <returns>What an admin has to look into; null when there is nothing.</returns>
    public async Task<string?> EnforceAsync(string key, bool isConfirmed, CancellationToken ct)
    {
        if (await db.Resources.FindAsync([key], ct) is not { } resource)
        {
            return null;
        }

        var missing = await eligibility.MissingGroupAsync(resource, ct);
        var people = (await FindAsync(resource, ct)).Select(breach => breach.PersonId).Distinct().ToList();
        if (!isConfirmed && people.Count > 0 && Unusual.AreMany(people.Count, await HoldersOf(resource).CountAsync(ct)))
        {
            return $"{people.Count} holders of {resource.Name} no longer meet its policy. That is unusually many, so they keep it for now. "
                + "Save the policy again to see them, and to confirm.";
        }

        foreach (var personId in people)
        {
            await EnforceAsync(key, personId, ct);
        }

        return missing is null
            ? null
            : $"The policy of {resource.Name} goes by the group {missing}, which the directory does not have. "
                + "Nobody loses access for that.";
    }

    public Task EnforceAsync(string key, string personId, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var person = (await db.People.FindAsync([personId], ct))!;
            foreach (var (grant, reason) in await FindAsync(key, person, await ledger.UnendedAsync(personId, ct), asksDirectory: true, ct))
            {
                await ledger.EndByPolicyAsync(grant, reason, ct);
            }
        },
        ct);

    private IQueryable<string> HoldersOf(Resource resource) =>
        db.Grants.Where(grant => grant.ResourceKey == resource.Key && grant.State != GrantState.Ended)
            .Select(grant => grant.PersonId).Distinct();

    private async Task<List<(Grant Grant, string Reason)>> FindAsync(
        string key, Person person, List<Grant> grants, bool asksDirectory, CancellationToken ct)
    {
        var resources = await checks.ResourcesAsync([.. grants.Select(grant => grant.ResourceKey)], ct);
        var (kept, found) = (grants.FindAll(grant => grant.OpensAccount), new List<(Grant, string)>());
        var suspects = new Queue<Grant>(kept.Where(grant => grant.ResourceKey == key));
        while (suspects.TryDequeue(out var grant))
        {
            if (!kept.Contains(grant) || resources.GetValueOrDefault(grant.ResourceKey) is not { } resource)
            {
                continue;
            }

            // Check the rules that need only grants first, so that a directory outage does not delay an end that they cause.
            var candidate = new Candidate(Audiences: null, kept.FindAll(other => other != grant));
            var unmet = await UnmetAsync(resource, candidate, grant, ct);

            // Skip the directory check for someone whose account seems gone: it would be in no group, and departures are decided elsewhere.
            if (unmet is null && (asksDirectory || resource.Key != key) && person.SeemsGoneSince is null
                && await eligibility.MissingGroupAsync(resource, ct) is null)
            {
                unmet = await UnmetAsync(
                    resource, candidate with { Audiences = await eligibility.AudiencesAsync(resource, person, ct) }, grant, ct);
            }

            if (unmet is not null)
            {
                kept.Remove(grant);
                found.Add((grant, unmet.Text));
                kept.FindAll(other => resources.GetValueOrDefault(other.ResourceKey)?.Prerequisites.Contains(resource.Key) == true)
                    .ForEach(suspects.Enqueue);
            }
        }

        return found;
    }

    private async Task<PolicyCheck?> UnmetAsync(Resource resource, Candidate person, Grant grant, CancellationToken ct) =>
        (await checks.OfAsync(resource, person, grant.From, grant.Until, ct)).Find(check => !check.IsMet);
}
