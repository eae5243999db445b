using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Users;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Site.Settings;

namespace Uar.Core.Insight.Users;

/// <param name="IsDirect">False when the person is in it through another group.</param>
/// <param name="IsGranted">True when a live grant gives the group.</param>
public sealed record UserGroup(string Dn, string Name, bool IsDirect, bool IsGranted);

/// <param name="Grants">Newest first.</param>
/// <param name="Resources">Names by key.</param>
public sealed record UserView(
    PersonRecords Person, IReadOnlyList<UserGroup> Groups, IReadOnlyList<Grant> Grants, IReadOnlyDictionary<string, string> Resources,
    IReadOnlyList<string> Issues);

/// <summary>One person, read from the directory at this moment.</summary>
[Scoped]
public sealed class ViewUser(
    UarDb db, Gate gate, IDirectory directory, PersonStore persons, PersonMatcher matcher, PartsInUse parts, SiteSettings site,
    TimeProvider clock)
{
    private const int LongestName = 256;

    /// <summary>The account with exactly this logon name.</summary>
    public async Task<DirectoryAccount?> FindAccountAsync(string? username, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Account), ct);
        return await directory.FindByUsernameAsync(UserText.Required(username, "username", LongestName, "Give a username."), ct);
    }

    /// <param name="username">An account's username or, failing that, a VPN record's.</param>
    public async Task<PersonRecords> FindAsync(string username, CancellationToken ct) => await FindAccountAsync(username, ct) is { } account
        ? await matcher.OneAsync(account, ct)
        : await matcher.WithoutAccountAsync(username.Trim().ToLowerInvariant(), ct) switch
        {
            null => throw RefusalException.NotFound("user"),
            { Vpn.DirectoryId: { } id } when await directory.FindByIdAsync(id, ct) is { } holder => await matcher.OneAsync(holder, ct),
            var person => person,
        };

    public async Task<UserView> RunAsync(string username, CancellationToken ct) => await DescribeAsync(await FindAsync(username, ct), ct);

    /// <summary>The view of a stored person. Null if they have neither an account nor a VPN record.</summary>
    public async Task<UserView?> OfPersonAsync(string personId, DirectoryAccount? account, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Account), ct);
        var records = account is not null ? await matcher.OneAsync(account, ct)
            : await db.VpnRecords.Where(record => record.PersonId == personId).Select(record => record.Username).FirstOrDefaultAsync(ct) is { } name
                ? await matcher.WithoutAccountAsync(name, ct)
                : null;
        return records is null ? null : await DescribeAsync(records, ct);
    }

    /// <summary>The id of the person behind the records. Null if Uar has not stored them.</summary>
    public async Task<string?> PersonIdOfAsync(PersonRecords records, CancellationToken ct) =>
        records is { Account: null, Vpn.Id: var id }
            ? await db.VpnRecords.Where(record => record.Id == id).Select(record => record.PersonId).SingleAsync(ct)
            : (await persons.FindAsync(records.Key, ct))?.Id;

    private async Task<UserView> DescribeAsync(PersonRecords person, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var requestIds = person.Requests.ConvertAll(request => request.Id);
        var grants = await db.Grants.AsNoTracking().Where(grant => requestIds.Contains(grant.RequestId))
            .OrderByDescending(grant => grant.From).ToListAsync(ct);
        var granted = grants.Where(grant => grant.IsLiveAt(now))
            .SelectMany(grant => grant.Groups).Select(DistinguishedName.Normalize).ToHashSet();
        var direct = person.Account?.MemberOf.Select(DistinguishedName.Normalize).ToHashSet() ?? [];
        var groups =
            from dn in person.Account is { } account ? await directory.GroupsOfAsync(account, ct) : []
            let key = DistinguishedName.Normalize(dn)
            orderby key
            select new UserGroup(dn, DistinguishedName.CommonName(dn), direct.Contains(key), granted.Contains(key));
        var drift = await db.Drifts.AsNoTracking().Where(each => each.DirectoryId == person.Key).ToListAsync(ct);
        return new UserView(
            person, [.. groups], grants,
            await db.ResourceNamesAsync(ct),
            SyncIssues.Of(person, drift, await parts.HasAsync(OptionalPart.Vpn, ct), site, now));
    }
}
