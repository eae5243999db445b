using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Reviews;

/// <summary>The rows that have the same reviewers.</summary>
/// <param name="People">The names of those who would be asked today.</param>
public sealed record ReviewPart(IReadOnlyList<string> Audiences, IReadOnlyList<string> People, List<ReviewItem> Items);

/// <param name="ForAdmins">How many rows go to the admins, because they have no reviewer, or none but their own holder.</param>
public sealed record ReviewPlan(List<ReviewPart> Parts, int ForAdmins, List<string> Gaps);

/// <summary>Works out a review's rows, and who answers for each. It stores nothing, and runs outside any unit of work.</summary>
[Scoped]
public sealed class PlanReview(UarDb db, IDirectory directory, AudienceMembers members, Holdings holdings, UngrantedMembers ungranted)
{
    public const int MostRows = 100_000;

    private static readonly List<string> Admins = [Audience.Role(Roles.Admin)];

    private readonly Dictionary<string, IReadOnlyList<KnownPerson>> _members = [];
    private readonly Dictionary<string, string?> _managers = [];

    public async Task<ReviewPlan> RunAsync(List<string> keys, List<string> reviewers, CancellationToken ct)
    {
        var live = db.Grants.Among(grant => grant.ResourceKey, keys).Where(grant => grant.State == GrantState.Live);
        if (await live.CountAsync(ct) is > MostRows and var count)
        {
            throw RefusalException.Invalid(
                "resources", $"These have {count:N0} grants, and a review takes {MostRows:N0}. Review fewer at a time.");
        }

        var (accounts, gaps) = (new Dictionary<string, DirectoryAccount>(), new List<string>());
        var extras = await ungranted.FindAsync(keys, accounts, gaps, ct);
        var holders = await holdings.FactsOfAsync(live, ct);
        var notes = await holdings.WhatStandsOutAsync(holders, accounts, ct);
        var rows = holders.Select(holder => (Item: ItemOf(holder, notes[holder.GrantId]), holder.SponsorId, holder.DirectoryId))
            .Concat(extras.Select(item => (item, (string?)null, item.Member!.DirectoryId)));

        var resources = await db.Resources.AsNoTracking()
            .Among(resource => resource.Key, keys).ToDictionaryAsync(resource => resource.Key, ct);
        var (parts, forAdmins) = (new Dictionary<string, ReviewPart>(), 0);
        foreach (var (item, sponsorId, accountId) in rows)
        {
            var managerId = reviewers.Contains(Who.Manager) ? await ManagerOfAsync(accounts.GetValueOrDefault(accountId ?? ""), ct) : null;
            var named = Approvers.Of(
                reviewers, resources[item.ResourceKey], sponsorId is null ? null : Audience.Person(sponsorId), managerId);
            var audiences = await WithSomeoneElseAsync(named, item.PersonId, ct);
            (audiences, forAdmins) = audiences.Count == 0 ? (Admins, forAdmins + 1) : (audiences, forAdmins);
            var key = string.Join('\n', audiences);
            if (!parts.TryGetValue(key, out var part))
            {
                part = parts[key] = new ReviewPart(audiences, await NamesAsync(audiences, ct), []);
            }

            part.Items.Add(item);
        }

        return new ReviewPlan([.. parts.Values.OrderByDescending(part => part.Items.Count)], forAdmins, gaps);
    }

    private static ReviewItem ItemOf(HolderFacts holder, List<string> standsOut) => new()
    {
        GrantId = holder.GrantId,
        PersonId = holder.PersonId,
        Username = holder.Username,
        Name = holder.Name,
        ResourceKey = holder.ResourceKey,
        StandsOut = standsOut,
        Weight = Holdings.WeightOf(standsOut),
    };

    /// <summary>The audiences that have a member besides the holder.</summary>
    private async Task<List<string>> WithSomeoneElseAsync(IEnumerable<string> audiences, string holderId, CancellationToken ct)
    {
        var able = new List<string>();
        foreach (var audience in audiences.Order(StringComparer.Ordinal))
        {
            able.AddRange(await MembersAsync(audience, ct) is var people
                && (people.Count > 1 || (people is [var only] && !only.Is(holderId)))
                ? [audience]
                : []);
        }

        return able;
    }

    private async Task<List<string>> NamesAsync(List<string> audiences, CancellationToken ct)
    {
        var people = new List<KnownPerson>();
        foreach (var audience in audiences)
        {
            people.AddRange(await MembersAsync(audience, ct));
        }

        return [.. people.DistinctBy(person => person.PersonId).Select(person => person.Name).Order()];
    }

    private async Task<IReadOnlyList<KnownPerson>> MembersAsync(string audience, CancellationToken ct) =>
        _members.TryGetValue(audience, out var known) ? known : _members[audience] = await members.OfAsync([audience], ct);

    private async Task<string?> ManagerOfAsync(DirectoryAccount? account, CancellationToken ct) => account?.ManagerDn is not { } dn ? null
        : _managers.TryGetValue(dn, out var known) ? known
        : _managers[dn] = (await directory.FindByDnAsync(dn, ct))?.Id;
}
