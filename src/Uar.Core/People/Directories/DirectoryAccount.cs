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

    /// <summary>The last sign-in that the directory has recorded, or else the account's creation. Null if it records no sign-ins.</summary>
    public DateTimeOffset? LastSignInAt { get; init; }

    /// <summary>True for an account with power over the directory itself, such as a domain admin.</summary>
    public bool IsProtected { get; init; }

    /// <summary>The DNs of the groups that hold the account directly.</summary>
    public IReadOnlyList<string> MemberOf { get; init; } = [];

    /// <summary>The SID of its primary group in Active Directory, which <c>MemberOf</c> does not list.</summary>
    public string? PrimaryGroup { get; init; }

    /// <summary>Further addresses that reach the same mailbox, in lower case.</summary>
    public IReadOnlyList<string> Aliases { get; init; } = [];

    /// <summary>The user principal name (UPN), in lower case. It looks like an address, but need not reach a mailbox.</summary>
    public string? PrincipalName { get; init; }

    public bool IsUsableAt(DateTimeOffset now) => Enabled && !(ExpiresAt <= now);

    /// <summary>True when the address, with or without a +tag, is the account's own or one of its aliases.</summary>
    public bool Receives(string address) => Aliases.Append(Email).Intersect([address, Usernames.Untagged(address)]).Any();
}

/// <summary>An account's names, state and expiry: what Uar needs to keep a person up to date. It omits groups and privileges.</summary>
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

    /// <summary>The group is the account's primary group. The group does not list such members, and they cannot be removed.</summary>
    Primary,

    /// <summary>Only through another group.</summary>
    Nested,
}

/// <param name="IsProtected">True when its members have power over the directory itself.</param>
/// <param name="MemberOf">The DNs of the groups that hold it, nested ones included.</param>
public sealed record GroupPowers(bool IsProtected, IReadOnlyList<string> MemberOf);

/// <param name="Description">Names the request, so that a retried step recognizes the account that it created.</param>
public sealed record NewAccount(string Username, string Name, string? Email, string Description, DateTimeOffset? ExpiresAt = null)
{
    public PersonName Parts { get; } = PersonName.Parse(Name);

    /// <summary>The DN of the folder (OU) in which to create it. Null for the site's default.</summary>
    public string? Folder { get; init; }

    /// <summary>Rewrites a name that was typed as "Family, Given" into "Given Family".</summary>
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
