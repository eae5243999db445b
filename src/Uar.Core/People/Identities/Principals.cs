using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Directories;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Identities;

/// <summary>Looks up a person's current details and roles. People who have left are not found.</summary>
public sealed class Principals(
    IDirectory directory, IHolders holders, IDbContextFactory<UarDb> contexts, IServiceScopeFactory scopes, RoleSettings settings,
    TimeProvider clock)
    : IPrincipals
{
    /// <summary>
    /// How long the claims of a sign-on are remembered, since no provider tells us when someone leaves. It is longer than a quarter, in
    /// which a sponsor may sign in only once.
    /// </summary>
    internal static readonly TimeSpan ClaimsCountFor = TimeSpan.FromDays(180);

    private readonly ConcurrentDictionary<string, string> _groupsByPiece = new();

    public async Task<Principal?> FindAsync(string id, CancellationToken ct)
    {
        var person = await StoredAsync(id, ct);
        return (person is null ? id : person.DirectoryId) is { } accountId && !Principal.HasNoAccount(accountId)
            ? await OfAccountAsync(accountId, person, ct)
            : null;
    }

    public async Task<Principal?> FindSignedInAsync(string id, CancellationToken ct)
    {
        var person = await StoredAsync(id, ct);
        if (!Principal.HasNoAccount(id))
        {
            return await OfAccountAsync(id, person, ct);
        }

        return person is { HasLeft: false, DirectoryId: null } && await directory.FindByUsernameAsync(person.Username, ct) is null
            ? WithoutAccount(id, person) with { Holds = await holders.ResourcesOfAsync(person.Id, ct) }
            : null;
    }

    /// <summary>
    /// True when the person may be in the audiences only through single sign-on claims, which only a new sign-in can confirm.
    /// </summary>
    public async Task<bool> NeedsSignInAsync(string id, IEnumerable<string> audiences, CancellationToken ct)
    {
        var stored = await StoredAsync(id, ct);
        if (stored is null ? Principal.HasNoAccount(id) : stored.DirectoryId is null)
        {
            return true;
        }

        return ClaimedRolesOf(stored) is [_, ..] claimed && await FindAsync(id, ct) is { } person && !person.Roles.IsSupersetOf(claimed)
            && !person.Audiences.Intersect(audiences).Any(audience => Audience.PersonIdIn(audience) is null);
    }

    /// <summary>True when the person may have lost their role at the identity provider. Mail to them must then reveal no details.</summary>
    public async Task<bool> MayHaveLostRoleAsync(KnownPerson person, IEnumerable<string> audiences, CancellationToken ct) =>
        settings.HasSingleSignOn && await NeedsSignInAsync(person.PersonId, audiences, ct);

    /// <summary>The account's principal, with only the roles that the directory gives.</summary>
    public async Task<Principal> DescribeAsync(DirectoryAccount account, Person? person, CancellationToken ct)
    {
        var groups = await directory.GroupsOfAsync(account, ct);
        var held = groups.Select(DistinguishedName.Normalize).ToHashSet();
        var roles = new HashSet<string>();
        foreach (var role in Roles.All)
        {
            if ((await GroupsOfRoleAsync(role, ct)).Any(group => held.Contains(DistinguishedName.Normalize(group))))
            {
                roles.Add(role);
            }
        }

        return new Principal(account.Username, account.Id, account.Name, account.Email, roles, groups)
        {
            PersonId = person?.Id ?? account.Id,
            FormerIds = person?.FormerIds ?? [],
            Aliases = account.Aliases,
            Holds = person is null ? [] : await holders.ResourcesOfAsync(person.Id, ct),
            Department = account.Department,
            Title = account.Title,
            ManagerDn = account.ManagerDn,
        };
    }

    /// <summary>
    /// The account's principal, plus the roles of their last single sign-on. These may be stale: use it to choose whom to ask or protect,
    /// never to authorize.
    /// </summary>
    public async Task<Principal> AsLastKnownAsync(DirectoryAccount account, CancellationToken ct)
    {
        var person = await StoredAsync(account.Id, ct);
        return (await DescribeAsync(account, person, ct)).WithRoles(ClaimedRolesOf(person));
    }

    /// <summary>
    /// The person's last known audiences, even if their account is disabled or missing. Used to check a policy's eligibility.
    /// </summary>
    public async Task<IReadOnlyList<string>> LastKnownAudiencesAsync(Person person, CancellationToken ct)
    {
        var account = person.DirectoryId is { } id ? await directory.FindByIdAsync(id, ct) : null;
        var known = account is null ? WithoutAccount(person.Id, person) : await DescribeAsync(account, person, ct);
        return known.WithRoles(ClaimedRolesOf(person)).Audiences;
    }

    /// <summary>
    /// Whether the person has the role in the directory, or had it at their last single sign-on. Use it to choose whom to ask, never to
    /// authorize.
    /// </summary>
    public async Task<bool> WasLastKnownAsAsync(string personId, string role, CancellationToken ct)
    {
        var (stored, current) = (await StoredAsync(personId, ct), await FindAsync(personId, ct));
        return current?.Roles.Contains(role) == true
            || ((current is not null || stored is { HasLeft: false, DirectoryId: null }) && ClaimedRolesOf(stored).Contains(role));
    }

    public async Task<IReadOnlyList<string>> GroupsOfRoleAsync(string role, CancellationToken ct)
    {
        var fallsToAdmins = role is Roles.Director or Roles.Faculty && !settings.Groups.Contains(role);
        var groups = new List<string>();
        foreach (var entry in settings.Groups[fallsToAdmins ? Roles.Admin : role])
        {
            groups.Add(DistinguishedName.Parts(entry).Count > 1 ? entry : await ResolvePieceAsync(entry, ct));
        }

        return groups;
    }

    /// <summary>Someone who is known only from single sign-on, and so has no role but those of their session.</summary>
    internal static Principal WithoutAccount(string identity, Person person) =>
        new(person.Username, identity, person.Name, person.Email, new HashSet<string>(), [])
        {
            PersonId = person.Id,
            FormerIds = person.FormerIds,
        };

    internal async Task<Person?> StoredAsync(string id, CancellationToken ct)
    {
        await using var db = await contexts.CreateDbContextAsync(ct);
        var person = await PersonStore.ByIdentity.FirstOrDefaultAsync(db, id, ct);
        return person?.MergedIntoId is { } remaining ? await StoredAsync(remaining, ct) : person;
    }

    private IReadOnlyList<string> ClaimedRolesOf(Person? person) =>
        person?.SignedOnAt > clock.GetUtcNow() - ClaimsCountFor ? settings.RolesOf(person.ClaimedRoleValues) : [];

    private async Task<Principal?> OfAccountAsync(string accountId, Person? person, CancellationToken ct)
    {
        if (person is { HasLeft: true })
        {
            return null;
        }

        var account = await directory.FindByIdAsync(accountId, ct);
        if (person?.DirectoryId == accountId
            && !(account is { Enabled: true } && person.IsDescribedBy(account.Username, account.Name, account.Email)))
        {
            await FollowDirectory.RefreshInOwnScopeAsync(scopes, person.Id, ct);
        }

        return account?.IsUsableAt(clock.GetUtcNow()) == true ? await DescribeAsync(account, person, ct) : null;
    }

    private async Task<string> ResolvePieceAsync(string piece, CancellationToken ct)
    {
        if (_groupsByPiece.TryGetValue(piece, out var known))
        {
            return known;
        }

        var found = await directory.FindGroupsByNameAsync(DistinguishedName.CommonName(piece), ct);
        return found is [var group]
            ? _groupsByPiece[piece] = group.Dn
            : throw new RefusalException(
                RefusalKind.Unavailable,
                $"Roles cannot be checked: '{piece}' in the settings names {found.Count} groups. Give the group's whole DN.");
    }
}
