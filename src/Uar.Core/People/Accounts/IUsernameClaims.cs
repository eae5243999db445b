namespace Uar.Core.People.Accounts;

/// <summary>Usernames that work in a later area keeps for accounts which it has yet to make.</summary>
public interface IUsernameClaims
{
    Task<bool> IsClaimedAsync(string username, CancellationToken ct);
}
