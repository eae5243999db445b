namespace Uar.Core.People.Accounts;

/// <summary>Tells which usernames a higher area has reserved for accounts that it has yet to create.</summary>
public interface IUsernameClaims
{
    Task<bool> IsClaimedAsync(string username, CancellationToken ct);
}
