namespace Uar.Core.People.Accounts;

public enum AccountAccess
{
    /// <summary>Its holder has never had a grant.</summary>
    None,

    /// <summary>No live grant opens the account, but a grant has yet to end.</summary>
    Other,
    Live,
    Ended,
}

/// <summary>What the later areas know of an account, as far as its password depends on it.</summary>
public interface IAccountUse
{
    Task<AccountAccess> AccessOfAsync(Account account, CancellationToken ct);

    /// <summary>True when a resource or an open task names one of the audiences as its approver.</summary>
    Task<bool> ApprovesAsync(IReadOnlyList<string> audiences, CancellationToken ct);

    /// <summary>True when a public form or a profile link led to the account.</summary>
    Task<bool> CameByAddressAsync(Account account, CancellationToken ct);
}

/// <summary>Its holder has set a first password.</summary>
public sealed record AccountActivated(Account Account);
