namespace Uar.Core.People.Accounts;

public enum AccountAccess
{
    /// <summary>Its holder has never had a grant.</summary>
    None,

    /// <summary>Its holder has a grant that has not ended, but no live grant that enables the account.</summary>
    Other,
    Live,
    Ended,
}

/// <summary>Facts from the higher areas that decide whether an account's password may be set here.</summary>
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
