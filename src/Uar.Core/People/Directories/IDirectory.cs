namespace Uar.Core.People.Directories;

/// <summary>
/// Where accounts and groups live. Any call throws <see cref="OutageException"/> when it gets no whole answer, and a write
/// throws <see cref="DirectoryRefusedException"/> when it is refused. Accounts are written to by id, never by name, and
/// every write but <see cref="CreateAccountAsync"/> may be repeated.
/// </summary>
public interface IDirectory
{
    /// <summary>Returns when the directory answers and accepts our credentials.</summary>
    Task CheckAsync(CancellationToken ct);

    Task<SignInResult> SignInAsync(string username, string password, CancellationToken ct);

    Task<DirectoryAccount?> FindByIdAsync(string id, CancellationToken ct);

    /// <summary>Cheaper than the whole account, as it does not ask whether that is protected.</summary>
    Task<AccountStanding?> StandingOfAsync(string id, CancellationToken ct);

    Task<DirectoryAccount?> FindByUsernameAsync(string username, CancellationToken ct);

    Task<IReadOnlyList<DirectoryAccount>> FindByEmailAsync(string email, CancellationToken ct);

    /// <summary>Every account in the part that we search, never only some. It can take minutes, so it is for jobs.</summary>
    Task<IReadOnlyList<DirectoryAccount>> ListAccountsAsync(CancellationToken ct);

    /// <summary>True when anything in the whole domain holds this logon name, also outside the part that we search.</summary>
    Task<bool> IsNameTakenAsync(string username, CancellationToken ct);

    /// <summary>Those of many lower-case names for which <see cref="IsNameTakenAsync"/> holds, in few calls.</summary>
    Task<IReadOnlyList<string>> TakenNamesAsync(IReadOnlyList<string> usernames, CancellationToken ct);

    /// <summary>The accounts that have one of many lower-case addresses, in few calls.</summary>
    Task<IReadOnlyList<(string Email, string Username)>> HoldersOfAsync(IReadOnlyList<string> emails, CancellationToken ct);

    /// <summary>The DNs of the account's groups, nested ones included.</summary>
    Task<IReadOnlyList<string>> GroupsOfAsync(DirectoryAccount account, CancellationToken ct);

    /// <summary>All of the group's accounts; none when the group does not exist.</summary>
    Task<IReadOnlyList<DirectoryAccount>> MembersOfAsync(string groupDn, bool nested, CancellationToken ct);

    Task<DirectoryGroup?> FindGroupAsync(string dn, CancellationToken ct);

    Task<IReadOnlyList<DirectoryGroup>> FindGroupsByNameAsync(string commonName, CancellationToken ct);

    /// <summary>What a member of the group would gain besides.</summary>
    Task<GroupPowers> PowersOfAsync(DirectoryGroup group, CancellationToken ct);

    /// <summary>Makes the group unless it exists.</summary>
    Task EnsureGroupAsync(string dn, CancellationToken ct);

    /// <summary>Makes a disabled account without a password, tag included, in one write.</summary>
    Task<DirectoryAccount> CreateAccountAsync(NewAccount account, CancellationToken ct);

    /// <summary>Also succeeds when the account is gone. The caller must have proved that it is Uar's own.</summary>
    Task DeleteAccountAsync(string id, CancellationToken ct);

    /// <summary>With <paramref name="enable"/> both happen or neither does.</summary>
    /// <exception cref="PasswordRefusedException">The directory's own rules refuse the password.</exception>
    Task SetPasswordAsync(string id, string password, bool enable, CancellationToken ct);

    /// <summary>Changes this one flag and no other.</summary>
    Task SetEnabledAsync(string id, bool enabled, CancellationToken ct);

    Task SetExpiryAsync(string id, DateTimeOffset? expiresAt, CancellationToken ct);

    /// <summary>Sets the address only where there is none.</summary>
    Task FillEmailAsync(string id, string email, CancellationToken ct);

    Task AddMemberAsync(string groupDn, string accountId, CancellationToken ct);

    /// <summary>Also succeeds when the account is no member, or the account or the group is gone.</summary>
    Task RemoveMemberAsync(string groupDn, string accountId, CancellationToken ct);
}
