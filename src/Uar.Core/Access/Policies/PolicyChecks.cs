using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Policies;

/// <summary>A person as a policy sees them.</summary>
/// <param name="Audiences">
/// Their ids, roles and groups. With null, the part of <c>eligible</c> that needs the directory is taken as met.
/// </param>
/// <param name="Grants">Their live and scheduled grants, without the one that is being checked.</param>
public sealed record Candidate(IReadOnlyList<string>? Audiences, IReadOnlyList<Grant> Grants);

/// <summary>
/// Evaluates a policy's <c>eligible</c>, <c>requires</c> and <c>conflicts</c>. The ledger and the pages both use it, so they agree.
/// </summary>
[Scoped]
public sealed class PolicyChecks(UarDb db, TimeProvider clock)
{
    /// <summary>Checks the policy as of now, for someone who has not yet chosen a period.</summary>
    public Task<List<PolicyCheck>> OfAsync(Resource resource, Candidate person, CancellationToken ct) =>
        OfAsync(resource, person, clock.GetUtcNow(), clock.GetUtcNow().AddSeconds(1), ct);

    public async Task<List<PolicyCheck>> OfAsync(
        Resource resource, Candidate person, DateTimeOffset from, DateTimeOffset? until, CancellationToken ct)
    {
        var (policy, now) = (resource.Policy, clock.GetUtcNow());
        var start = from > now ? from : now;
        var meanwhile = person.Grants
            .Where(other => other.OpensAccount && other.ResourceKey != resource.Key && !(other.From >= until) && !(other.Until <= start))
            .Select(other => other.ResourceKey).ToHashSet();
        var others = await ResourcesAsync([.. meanwhile, .. resource.Prerequisites, .. policy.Conflicts], ct);
        string NameOf(string key) => others.GetValueOrDefault(key)?.Name ?? key;

        // A grant that starts later is checked again when it does.
        bool Holds(string key) => person.Grants.Any(other =>
            other.ResourceKey == key && other.OnlyGroups is null && (other.IsLiveAt(now) || other.IsLiveAt(start)));

        var isEligible = policy.Eligible.Any(
            entry => Audience.ResourceIn(entry) is { } key ? Holds(key) : person.Audiences?.Contains(entry) != false);
        var conflicts = policy.Conflicts.Union(
            meanwhile.Where(key => others.GetValueOrDefault(key)?.Policy.Conflicts.Contains(resource.Key) == true));
        return
        [
            .. policy.Eligible.Take(1).Select(_ =>
                new PolicyCheck(
                    HolderRule.Eligible, isEligible, $"{resource.Name} is only for {PolicyWords.Anonymously(policy.Eligible, NameOf)}.")),
            .. policy.Requires.Select(
                key => new PolicyCheck(HolderRule.Requires, Holds(key), $"{resource.Name} requires {NameOf(key)} ({key}).", key)),
            .. conflicts.Select(key => new PolicyCheck(
                HolderRule.Conflicts, !meanwhile.Contains(key),
                $"{resource.Name} cannot be held together with {NameOf(key)} ({key}).", key)),
        ];
    }

    /// <summary>Loads resources by key, in at most one query, with the step's unsaved changes.</summary>
    internal async Task<Dictionary<string, Resource>> ResourcesAsync(HashSet<string> keys, CancellationToken ct)
    {
        Resource? Loaded(string key) => db.FindTracked<Resource>(key);
        if (keys.Where(key => Loaded(key) is null).ToList() is [_, ..] missing)
        {
            await db.Resources.Among(resource => resource.Key, missing).LoadAsync(ct);
        }

        return keys.Select(Loaded).OfType<Resource>().ToDictionary(resource => resource.Key);
    }
}
