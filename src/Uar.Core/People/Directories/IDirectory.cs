namespace Uar.Core.People.Directories;

/// <summary>
/// Reads accounts and groups; <see cref="IDirectoryChanges"/> changes them. Any call throws <see cref="OutageException"/> when it gets
/// no whole answer, so what is not found is not there.
/// </summary>
public interface IDirectory
{
    /// <summary>As the list of targets shows it, such as <c>active-directory</c>.</summary>
    string Kind { get; }

    /// <summary>Returns when the directory answers and accepts our credentials.</summary>
    Task CheckAsync(CancellationToken ct);

    Task<SignInResult> SignInAsync(string username, string password, CancellationToken ct);

    Task<DirectoryAccount?> FindByIdAsync(string id, CancellationToken ct);

    /// <summary>Cheaper than the whole account, as it does not ask whether that is protected.</summary>
    Task<AccountStanding?> StandingOfAsync(string id, CancellationToken ct);

    /// <summary>Those of the accounts that exist, in few calls.</summary>
    Task<IReadOnlyList<AccountStanding>> StandingsOfAsync(IReadOnlyList<string> ids, CancellationToken ct);

    /// <inheritdoc cref="StandingsOfAsync"/>
    Task<IReadOnlyList<DirectoryAccount>> FindByIdsAsync(IReadOnlyList<string> ids, CancellationToken ct);

    Task<DirectoryAccount?> FindByUsernameAsync(string username, CancellationToken ct);

    Task<DirectoryAccount?> FindByDnAsync(string dn, CancellationToken ct);

    Task<IReadOnlyList<DirectoryAccount>> FindByEmailAsync(string email, CancellationToken ct);

    /// <summary>The accounts that have the address as an alias.</summary>
    Task<IReadOnlyList<DirectoryAccount>> FindByAliasAsync(string email, CancellationToken ct);

    /// <summary>Every account in the part that we search, never only some. It can take minutes, so it is for jobs.</summary>
    Task<IReadOnlyList<DirectoryAccount>> ListAccountsAsync(CancellationToken ct);

    /// <summary>True when anything in the whole domain holds this logon name, also outside the part that we search.</summary>
    Task<bool> IsNameTakenAsync(string username, CancellationToken ct);

    /// <summary>Those of many lower-case names for which <see cref="IsNameTakenAsync"/> holds, in few calls.</summary>
    Task<IReadOnlyList<string>> TakenNamesAsync(IReadOnlyList<string> usernames, CancellationToken ct);

    /// <summary>
    /// The accounts that many lower-case usernames and addresses lead to, in few calls. An alias is looked for where no account has the
    /// address as its own.
    /// </summary>
    Task<IReadOnlyList<DirectoryAccount>> FindByNamesAsync(IReadOnlyList<string> names, CancellationToken ct);

    /// <summary>The DNs of the account's groups, nested ones included.</summary>
    Task<IReadOnlyList<string>> GroupsOfAsync(DirectoryAccount account, CancellationToken ct);

    /// <summary>All of the group's accounts; none when the group does not exist.</summary>
    /// <param name="group">Its id, or its DN.</param>
    Task<IReadOnlyList<DirectoryAccount>> MembersOfAsync(string group, bool nested, CancellationToken ct);

    /// <summary>How the account is in the group. A rename of either at the same moment does not hide a direct membership.</summary>
    Task<Membership> MembershipAsync(string accountId, string groupId, CancellationToken ct);

    /// <summary>The ids of those accounts for which <see cref="MembershipAsync"/> is direct, in few calls.</summary>
    Task<HashSet<string>> DirectMembersAmongAsync(string groupId, IReadOnlyList<string> accountIds, CancellationToken ct);

    /// <param name="group">Its id, or its DN.</param>
    Task<DirectoryGroup?> FindGroupAsync(string group, CancellationToken ct);

    Task<IReadOnlyList<DirectoryGroup>> FindGroupsByNameAsync(string commonName, CancellationToken ct);

    /// <param name="pattern">A group's own name, in which * stands for any text.</param>
    Task<IReadOnlyList<DirectoryGroup>> FindGroupsLikeAsync(string pattern, CancellationToken ct);

    /// <summary>Whether Uar has the right to change the group's members. It changes nothing.</summary>
    Task<bool> MayChangeMembersAsync(DirectoryGroup group, CancellationToken ct) => Task.FromResult(true);

    /// <summary>Null when new accounts can go into the folder with this DN.</summary>
    Task<string?> WhyNoAccountsInAsync(string folder, CancellationToken ct) =>
        Task.FromResult<string?>("The built-in directory has no folders. Leave this empty.");

    /// <summary>What a member of the group would gain besides.</summary>
    Task<GroupPowers> PowersOfAsync(DirectoryGroup group, CancellationToken ct);
}
