using Uar.Core.People.Accounts;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Errors;

namespace Uar.Core.People.Directories;

/// <param name="Id">The objectGUID: it survives a rename and is never reused.</param>
/// <param name="Username">Lower case.</param>
/// <param name="Email">Lower case; null when empty.</param>
public sealed record DirectoryAccount(string Id, string Dn, string Username, string Name, string? Email)
{
    public bool Enabled { get; init; }

    public DateTimeOffset? ExpiresAt { get; init; }

    public string? Description { get; init; }

    public string? Department { get; init; }

    public string? Title { get; init; }

    public string? ManagerDn { get; init; }

    /// <summary>To the second.</summary>
    public DateTimeOffset? CreatedAt { get; init; }

    /// <summary>
    /// Their last sign-in as the directory has it, or without one the account's creation. Null where it keeps no such record.
    /// </summary>
    public DateTimeOffset? LastSignInAt { get; init; }

    /// <summary>True for an account with power over the directory itself, such as a domain admin.</summary>
    public bool IsProtected { get; init; }

    /// <summary>The DNs of the groups that hold the account directly.</summary>
    public IReadOnlyList<string> MemberOf { get; init; } = [];

    /// <summary>The SID of its primary group in Active Directory, which is not among those.</summary>
    public string? PrimaryGroup { get; init; }

    /// <summary>Further addresses that reach the same mailbox, in lower case.</summary>
    public IReadOnlyList<string> Aliases { get; init; } = [];

    /// <summary>The logon name that looks like an address, in lower case. It need not reach a mailbox.</summary>
    public string? PrincipalName { get; init; }

    public bool IsUsableAt(DateTimeOffset now) => Enabled && !(ExpiresAt <= now);

    /// <summary>A +tag reaches the same mailbox too.</summary>
    public bool Receives(string address) => Aliases.Append(Email).Intersect([address, Usernames.Untagged(address)]).Any();
}

/// <summary>The part of an account that a person and their grants follow. It says nothing of the account's powers.</summary>
public sealed record AccountStanding(string Id, string Username, string Name, string? Email, bool Enabled, DateTimeOffset? ExpiresAt)
{
    public static AccountStanding Of(DirectoryAccount account) =>
        new(account.Id, account.Username, account.Name, account.Email, account.Enabled, account.ExpiresAt);
}

/// <param name="Id">The objectGUID: it survives a rename and a move.</param>
public sealed record DirectoryGroup(string Id, string Dn, string Name);

public enum Membership
{
    None,
    Direct,

    /// <summary>It is the account's primary group, which lists no such members, and cannot be left.</summary>
    Primary,

    /// <summary>Only through another group.</summary>
    Nested,
}

/// <param name="IsProtected">True when its members have power over the directory itself.</param>
/// <param name="MemberOf">The DNs of the groups that hold it, nested ones included.</param>
public sealed record GroupPowers(bool IsProtected, IReadOnlyList<string> MemberOf);

/// <param name="Description">Names the request, so that a step which is run again knows the account for its own.</param>
public sealed record NewAccount(string Username, string Name, string? Email, string Description, DateTimeOffset? ExpiresAt = null)
{
    public PersonName Parts { get; } = PersonName.Parse(Name);

    /// <summary>A DN. Null for the site's usual one.</summary>
    public string? Folder { get; init; }

    /// <summary>For a name that someone typed, which may have the family name first.</summary>
    public NewAccount InReadingOrder() => this with { Name = Parts.Display };
}

public enum SignInFailure
{
    WrongNameOrPassword,
    Disabled,
    Expired,
    Locked,
    MustChangePassword,
    OutsideHours,
    OtherWorkstation,
    Restricted,
}

/// <summary>Holds either an account or a failure.</summary>
public sealed record SignInResult(DirectoryAccount? Account, SignInFailure? Failure);

public class DirectoryRefusedException(string message, Exception? inner = null) : StepFailedException(message, inner);

/// <summary>The message is written for the person who chose the password.</summary>
public sealed class PasswordRefusedException(string message, Exception? inner = null) : DirectoryRefusedException(message, inner);
