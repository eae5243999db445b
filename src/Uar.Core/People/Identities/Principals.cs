using System.Collections.Concurrent;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;

namespace Uar.Core.People.Identities;

/// <summary>Turns directory accounts and groups into people with roles, and audiences into people.</summary>
public sealed class Principals(IDirectory directory, ClaimedPeople claimed, RoleSettings settings, TimeProvider clock) : IPrincipals
{
    private readonly ConcurrentDictionary<string, string> _groupsByPiece = new();

    public async Task<Principal?> FindAsync(string directoryId, CancellationToken ct) =>
        !Principal.HasNoAccount(directoryId)
        && await directory.FindByIdAsync(directoryId, ct) is { } account && account.IsUsableAt(clock.GetUtcNow())
            ? await DescribeAsync(account, ct)
            : null;

    public async Task<Principal?> FindSignedInAsync(string id, CancellationToken ct)
    {
        if (!Principal.HasNoAccount(id))
        {
            return await FindAsync(id, ct);
        }

        return await claimed.FindAsync(id, ct) is { } person && await directory.FindByUsernameAsync(person.Username, ct) is null
            ? person.AsPrincipal()
            : null;
    }

    /// <summary>True when this person's place in the audiences may rest on claims, which only a sign-in can check again.</summary>
    public async Task<bool> NeedsSignInAsync(string id, IEnumerable<string> audiences, CancellationToken ct)
    {
        if (Principal.HasNoAccount(id))
        {
            return true;
        }

        return await claimed.FindAsync(id, ct) is { } remembered && await FindAsync(id, ct) is { } person
            && !person.Roles.IsSupersetOf(settings.RolesOf(remembered.RoleValues))
            && !person.Audiences.Intersect(audiences).Any(audience => audience != Audience.User(person.Username));
    }

    /// <summary>With the roles that the directory gives. Someone without an account is a stranger until they sign in.</summary>
    public async Task<Principal> DescribeAsync(DirectoryAccount account, CancellationToken ct)
    {
        if (Principal.HasNoAccount(account.Id))
        {
            return Principal.Stranger;
        }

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

        return new Principal(account.Username, account.Id, account.Name, account.Email, roles, groups);
    }

    /// <summary>With the roles of their last single sign-on too. It tells whom to ask or to protect, and must permit nothing.</summary>
    public async Task<Principal> AsLastKnownAsync(DirectoryAccount account, CancellationToken ct)
    {
        var remembered = await claimed.FindAsync(account.Id, ct);
        return (await DescribeAsync(account, ct)).WithRoles(settings.RolesOf(remembered?.RoleValues ?? []));
    }

    /// <summary>The usable accounts in any of the audiences, each once, and those whom single sign-on has shown to be in them.</summary>
    public async Task<IReadOnlyList<DirectoryAccount>> MembersAsync(IEnumerable<string> audiences, CancellationToken ct)
    {
        var members = new List<DirectoryAccount>();
        foreach (var audience in audiences)
        {
            var listed = await AccountsOfAsync(audience, ct);
            members.AddRange([.. listed, .. await claimed.MembersAsync(audience, listed, ct)]);
        }

        return Usable(members);
    }

    /// <summary>Leaves single sign-on out, and so needs no database.</summary>
    public async Task<IReadOnlyList<DirectoryAccount>> DirectoryMembersAsync(string audience, CancellationToken ct) =>
        Usable(await AccountsOfAsync(audience, ct));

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

    private List<DirectoryAccount> Usable(List<DirectoryAccount> members) =>
        [.. members.Where(member => member.IsUsableAt(clock.GetUtcNow())).DistinctBy(member => member.Id)];

    private async Task<List<DirectoryAccount>> AccountsOfAsync(string audience, CancellationToken ct)
    {
        var (kind, name) = Audience.Split(audience);
        if (kind == "user")
        {
            return await directory.FindByUsernameAsync(name, ct) is { } account ? [account] : [];
        }

        var members = new List<DirectoryAccount>();
        foreach (var group in kind == "role" ? await GroupsOfRoleAsync(name, ct) : [name])
        {
            members.AddRange(await directory.MembersOfAsync(group, nested: true, ct));
        }

        return members;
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
