using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Blocklist;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Bulk.Members;

/// <summary>Decides what a row does for someone who has an account. The preview and the run both use it.</summary>
[Scoped]
public sealed class MemberRules(
    UarDb db, IDirectory directory, Entitlements entitlements, PolicyChecks checks,
    Eligibility eligibility, SiteSettings site, TimeProvider clock)
{
    /// <summary>A duration that is sent again ends a moment later, which is no reason for a second grant.</summary>
    private static readonly TimeSpan SameEnd = TimeSpan.FromMinutes(5);

    /// <summary>From this many accounts on, reading the policy's groups is cheaper than asking about each.</summary>
    private const int Many = 200;

    /// <param name="given">What a grant of the resource gives now.</param>
    /// <returns>
    /// A function that fills in the row for one of the accounts, and marks it as left out if it is not to be carried out.
    /// </returns>
    public async Task<Action<MemberRow, DirectoryAccount>> ReadAsync(
        Grant given, IReadOnlyList<DirectoryAccount> accounts, Principal admin, CancellationToken ct)
    {
        var ids = accounts.Select(account => account.Id).ToList();
        var people = (await ids.LookUpAsync(some => db.People.AsNoTracking().Among(person => person.DirectoryId, some), ct))
            .ToDictionary(person => person.DirectoryId!);
        var personIds = people.Values.Select(PersonIdOf).ToList();
        var grants = await personIds.LookUpAsync(
            some => db.Grants.AsNoTracking().Among(grant => grant.PersonId, some).Where(grant => grant.State != GrantState.Ended), ct);
        var held = await personIds.LookUpAsync(
            some => db.HeldGrants.Where(each => each.Request.ResourceKey == given.ResourceKey).Select(each => each.Request)
                .Among(request => request.PersonId, some).Select(request => request.PersonId!), ct);
        var keptDisabled = await accounts.Where(account => !account.Enabled).Select(account => account.Id).LookUpAsync(
            some => db.Accounts.Among(each => each.DirectoryId, some).Where(each => each.KeptDisabled).Select(each => each.DirectoryId),
            ct);
        var known = new Known(
            given, await GroupsAsync(given, ct), admin, people, grants.ToLookup(grant => grant.PersonId), [.. held], [.. keptDisabled],
            await db.BlockedAmongAsync(accounts.Select(account => account.Email).Where(email => email?.Contains('@') == true), ct));
        await CheckPolicyAsync(accounts, known, ct);
        return (row, account) => Judge(row.About(account), account, known);
    }

    internal static string PersonIdOf(Person person) => person.MergedIntoId ?? person.Id;

    private async Task CheckPolicyAsync(IReadOnlyList<DirectoryAccount> accounts, Known known, CancellationToken ct)
    {
        var (given, resource) = (known.Given, (await db.Resources.FindAsync([known.Given.ResourceKey], ct))!);
        var listed = accounts.Count > Many ? await eligibility.ListedAsync(resource, ct) : [];
        foreach (var account in accounts)
        {
            var person = known.People.GetValueOrDefault(account.Id) ?? Person.StandIn(account);
            var audiences = listed.Contains(account.Id) ? null : await eligibility.AudiencesAsync(resource, person, ct);
            var found = await checks.OfAsync(resource, new Candidate(audiences, [.. known.Grants[PersonIdOf(person)]]), ct);
            known.Unmet[account.Id] = given.OpensAccount ? found.Find(check => !check.IsMet)?.Text : null;
        }
    }

    /// <returns>The groups as the resource names them, each with the DN that it has now. Both are normalized.</returns>
    private async Task<List<(string Name, string Dn)>> GroupsAsync(Grant given, CancellationToken ct)
    {
        var groups = new List<(string, string)>();
        foreach (var name in given.Groups)
        {
            var bound = (await entitlements.FindAsync(TargetKeys.Directory, name, ct))?.ExternalId is { } id
                ? await directory.FindGroupAsync(id, ct)
                : null;
            groups.Add((DistinguishedName.Normalize(name), DistinguishedName.Normalize(bound?.Dn ?? name)));
        }

        return groups;
    }

    /// <summary>
    /// Whether the person's grants last long enough already. A list without an end asks for the resource's limit, which moves daily, so any
    /// direct grant counts then.
    /// </summary>
    private static bool Covers(IReadOnlyList<Grant> own, DateTimeOffset? until, Grant given) => own.Count > 0
        && ((until is null && own.Any(grant => grant.IsDirect))
            || !(own.LatestEnd() < (until ?? given.Until ?? DateTimeOffset.MaxValue) - SameEnd));

    private void Judge(MemberRow row, DirectoryAccount account, Known known)
    {
        var (person, adopts) = (known.People.GetValueOrDefault(account.Id), row.MemberChange == MemberChange.Adopt);
        var personId = person is null ? account.Id : PersonIdOf(person);
        var grants = known.Grants[personId].ToList();
        var granted = grants.Where(grant => grant.State == GrantState.Live).SelectMany(grant => grant.Parts());

        // Directory groups come from the account. Entitlements in other targets were read during planning, and are stored on the row.
        List<string> joined =
        [
            .. known.Groups.IntersectBy(account.MemberOf.Select(DistinguishedName.Normalize), group => group.Dn)
            .Select(group => group.Name),
            .. known.Given.Entitlements.Select(each => each.Id).Intersect(row.FormerGroups),
        ];
        (row.FormerGroups, row.IsInAllGroups) = ([.. joined.Except(granted)], joined.Count == known.Given.Parts().Count());
        var own = grants.Where(grant => grant.ResourceKey == known.Given.ResourceKey && grant.OnlyGroups is null)
            .Unbroken(clock.GetUtcNow());
        row.MemberChange = adopts ? MemberChange.Adopt : own.Count > 0 ? MemberChange.Extend : MemberChange.Add;
        if (adopts ? row.FormerGroups.Count == 0 : Covers(own, row.Until, known.Given))
        {
            row.LeaveOut(
                BatchRowState.Unchanged,
                adopts ? "They are in no group of it without a grant."
                : $"They hold it already{(own.LatestEnd() is { } end ? $", until {site.FormatEnd(end)}" : null)}.");
        }
        else if (known.Held.Contains(personId))
        {
            row.LeaveOut(BatchRowState.Unchanged, "A grant of it to them waits for a second admin.");
        }
        else if (ObjectionTo(account, person, adopts, known) is { } objection)
        {
            // The admin did not pick the people of an adoption, so one who cannot be adopted is skipped and not failed.
            row.LeaveOut(adopts ? BatchRowState.Skipped : BatchRowState.Failed, objection);
        }
    }

    private string? ObjectionTo(DirectoryAccount account, Person? person, bool adopts, Known known) => account switch
    {
        _ when known.Admin.Is(account.Id) =>
            $"You cannot give access to yourself. Ask {(known.Admin.IsAdmin ? "another admin" : "someone else")}.",
        _ when person is { HasLeft: true } => GrantLedger.HasLeft(person).Message,
        { Enabled: false } when adopts || !known.KeptDisabled.Contains(account.Id) => "The account is disabled.",
        _ when adopts && !account.IsUsableAt(clock.GetUtcNow()) => "The account has expired.",
        { Email: { } email } when known.Blocked.Contains(email) => BlocklistQueries.Objection,
        _ => known.Unmet.GetValueOrDefault(account.Id),
    };

    /// <param name="People">By the ids of their accounts.</param>
    /// <param name="Held">The people whose grant of the resource waits for a second admin.</param>
    private sealed record Known(
        Grant Given,
        List<(string Name, string Dn)> Groups,
        Principal Admin,
        Dictionary<string, Person> People,
        ILookup<string, Grant> Grants,
        HashSet<string> Held,
        HashSet<string> KeptDisabled,
        HashSet<string> Blocked)
    {
        /// <summary>By account id: the rule of the resource's policy that the account's holder does not meet.</summary>
        public Dictionary<string, string?> Unmet { get; } = [];
    }
}
