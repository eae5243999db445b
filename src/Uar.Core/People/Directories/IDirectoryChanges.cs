namespace Uar.Core.People.Directories;

/// <summary>
/// Changes the directory. A call throws <see cref="OutageException"/> when it gets no whole answer, and
/// <see cref="DirectoryRefusedException"/> when it is refused. Accounts are written to by id, never by name, and every call but
/// <see cref="CreateAccountAsync"/> may be repeated.
/// </summary>
public interface IDirectoryChanges
{
    /// <summary>Makes the group unless it exists.</summary>
    Task EnsureGroupAsync(string dn, CancellationToken ct);

    /// <summary>Creates a disabled account without a password. The same write sets its description, which marks it as Uar's.</summary>
    Task<DirectoryAccount> CreateAccountAsync(NewAccount account, CancellationToken ct);

    /// <summary>Also succeeds when the account is gone. The caller must have proved that it is Uar's own.</summary>
    Task DeleteAccountAsync(string id, CancellationToken ct);

    /// <summary>Sets the password and, with <paramref name="enable"/>, enables the account. Both happen or neither does.</summary>
    /// <exception cref="PasswordRefusedException">The directory's own rules refuse the password.</exception>
    Task SetPasswordAsync(string id, string password, bool enable, CancellationToken ct);

    /// <summary>Changes this one flag and no other.</summary>
    Task SetEnabledAsync(string id, bool enabled, CancellationToken ct);

    Task SetExpiryAsync(string id, DateTimeOffset? expiresAt, CancellationToken ct);

    /// <summary>Sets the address only where there is none.</summary>
    Task FillEmailAsync(string id, string email, CancellationToken ct);

    /// <param name="group">Its id, or its DN.</param>
    Task AddMemberAsync(string group, string accountId, CancellationToken ct);

    /// <summary>Also succeeds when the account is no direct member, or the account or the group is gone.</summary>
    /// <param name="group">Its id, or its DN.</param>
    Task RemoveMemberAsync(string group, string accountId, CancellationToken ct);

    /// <summary>Adds or removes many members in one write. The whole write may be refused if one is already added or removed.</summary>
    Task ChangeMembersAsync(string groupId, IReadOnlyList<string> accountIds, bool add, CancellationToken ct);
}
