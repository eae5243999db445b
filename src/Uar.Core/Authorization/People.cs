using System.Collections.Concurrent;
using Uar.Core.Directories;
using Uar.Core.Errors;
using Uar.Core.Settings;

namespace Uar.Core.Authorization;

/// <summary>Turns directory accounts and groups into people with roles, and audiences into people.</summary>
public sealed class People(IDirectory directory, RoleSettings settings, TimeProvider clock)
{
    private readonly ConcurrentDictionary<string, string> _groupsByPiece = new();

    /// <summary>Null when the account is gone, disabled or expired.</summary>
    public async Task<Principal?> FindAsync(string directoryId, CancellationToken ct) =>
        await directory.FindByIdAsync(directoryId, ct) is { } account && account.IsUsableAt(clock.GetUtcNow())
            ? await DescribeAsync(account, ct)
            : null;

    public async Task<Principal> DescribeAsync(DirectoryAccount account, CancellationToken ct)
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

        return new Principal(account.Username, account.Id, account.Name, account.Email, roles, groups);
    }

    /// <summary>The usable accounts in any of the audiences, each once.</summary>
    public async Task<IReadOnlyList<DirectoryAccount>> MembersAsync(IEnumerable<string> audiences, CancellationToken ct)
    {
        var members = new List<DirectoryAccount>();
        foreach (var (kind, name) in audiences.Select(Audience.Split))
        {
            if (kind == "user")
            {
                members.AddRange(await directory.FindByUsernameAsync(name, ct) is { } account ? [account] : []);
                continue;
            }

            foreach (var group in kind == "role" ? await GroupsOfRoleAsync(name, ct) : [name])
            {
                members.AddRange(await directory.MembersOfAsync(group, nested: true, ct));
            }
        }

        return [.. members.Where(member => member.IsUsableAt(clock.GetUtcNow())).DistinctBy(member => member.Id)];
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
