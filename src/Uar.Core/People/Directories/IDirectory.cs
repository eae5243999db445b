namespace Uar.Core.People.Directories;

/// <summary>
/// Reads accounts and groups; <see cref="IDirectoryChanges"/> changes them. Any call throws <see cref="OutageException"/> unless it gets a
/// complete answer, so "not found" always means that the entry does not exist.
/// </summary>
public interface IDirectory
{
    /// <summary>As the list of targets shows it, such as <c>active-directory</c>.</summary>
    string Kind { get; }

    /// <summary>Returns when the directory answers and accepts our credentials.</summary>
    Task CheckAsync(CancellationToken ct);

    Task<SignInResult> SignInAsync(string username, string password, CancellationToken ct);

    Task<DirectoryAccount?> FindByIdAsync(string id, CancellationToken ct);

    /// <summary>The account's names and state. Cheaper than the whole account, as it skips the check for protected accounts.</summary>
    Task<AccountStanding?> StandingOfAsync(string id, CancellationToken ct);

    /// <summary>Looks up many accounts by id, in few calls. Those that do not exist are left out.</summary>
    Task<IReadOnlyList<AccountStanding>> StandingsOfAsync(IReadOnlyList<string> ids, CancellationToken ct);

    /// <inheritdoc cref="StandingsOfAsync"/>
    Task<IReadOnlyList<DirectoryAccount>> FindByIdsAsync(IReadOnlyList<string> ids, CancellationToken ct);

    Task<DirectoryAccount?> FindByUsernameAsync(string username, CancellationToken ct);

    Task<DirectoryAccount?> FindByDnAsync(string dn, CancellationToken ct);

    Task<IReadOnlyList<DirectoryAccount>> FindByEmailAsync(string email, CancellationToken ct);

    /// <summary>The accounts that have the address as an alias.</summary>
    Task<IReadOnlyList<DirectoryAccount>> FindByAliasAsync(string email, CancellationToken ct);

    /// <summary>Every account under the search base, never a partial list. It can take minutes, so call it only from jobs.</summary>
    Task<IReadOnlyList<DirectoryAccount>> ListAccountsAsync(CancellationToken ct);

    /// <summary>True when anything in the whole domain has this logon name, even outside the search base.</summary>
    Task<bool> IsNameTakenAsync(string username, CancellationToken ct);

    /// <summary>Those of many lower-case names for which <see cref="IsNameTakenAsync"/> holds, in few calls.</summary>
    Task<IReadOnlyList<string>> TakenNamesAsync(IReadOnlyList<string> usernames, CancellationToken ct);

    /// <summary>
    /// Finds the accounts for many lower-case usernames and addresses, in few calls. An address that is no account's main address is also
    /// looked up as an alias.
    /// </summary>
    Task<IReadOnlyList<DirectoryAccount>> FindByNamesAsync(IReadOnlyList<string> names, CancellationToken ct);

    /// <summary>The DNs of the account's groups, nested ones included.</summary>
    Task<IReadOnlyList<string>> GroupsOfAsync(DirectoryAccount account, CancellationToken ct);

    /// <summary>All of the group's accounts; none when the group does not exist.</summary>
    /// <param name="group">Its id, or its DN.</param>
    Task<IReadOnlyList<DirectoryAccount>> MembersOfAsync(string group, bool nested, CancellationToken ct);

    /// <summary>
    /// How the account is in the group. A direct membership is found even while the account or the group is being renamed.
    /// </summary>
    Task<Membership> MembershipAsync(string accountId, string groupId, CancellationToken ct);

    /// <summary><see cref="MembershipAsync"/> for many accounts. A directory that can answer in few calls replaces this.</summary>
    async Task<Dictionary<string, Membership>> MembershipsAsync(IReadOnlyList<string> accountIds, string groupId, CancellationToken ct)
    {
        var found = new Dictionary<string, Membership>();
        foreach (var id in accountIds)
        {
            found[id] = await MembershipAsync(id, groupId, ct);
        }

        return found;
    }

    /// <summary>The ids of those accounts for which <see cref="MembershipAsync"/> is direct, in few calls.</summary>
    Task<HashSet<string>> DirectMembersAmongAsync(string groupId, IReadOnlyList<string> accountIds, CancellationToken ct);

    /// <param name="group">Its id, or its DN.</param>
    Task<DirectoryGroup?> FindGroupAsync(string group, CancellationToken ct);

    Task<IReadOnlyList<DirectoryGroup>> FindGroupsByNameAsync(string commonName, CancellationToken ct);

    /// <param name="pattern">A group's own name, in which * stands for any text.</param>
    Task<IReadOnlyList<DirectoryGroup>> FindGroupsLikeAsync(string pattern, CancellationToken ct);

    /// <summary>Whether Uar has the right to change the group's members. It changes nothing.</summary>
    Task<bool> MayChangeMembersAsync(DirectoryGroup group, CancellationToken ct) => Task.FromResult(true);

    /// <summary>Why new accounts cannot be created in the folder with this DN. Null when they can.</summary>
    Task<string?> WhyNoAccountsInAsync(string folder, CancellationToken ct) =>
        Task.FromResult<string?>("The built-in directory has no folders. Leave this empty.");

    /// <summary>The privileges and parent groups that a member of the group gains with it.</summary>
    Task<GroupPowers> PowersOfAsync(DirectoryGroup group, CancellationToken ct);
}
