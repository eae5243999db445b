using Uar.Core.People.Accounts;
using Uar.Core.People.Persons;

namespace Uar.Core.Provisioning.Clients;

/// <summary>
/// A client that makes an account for someone who has none. Uar locks only such accounts, when their last access there ends.
/// </summary>
public interface IAccountMaker : ITargetClient
{
    /// <summary>Creates an account. The same write stores the person's id on it, which <see cref="FoundUser.MadeFor"/> returns.</summary>
    Task MakeUserAsync(string username, Person person, PosixIds ids, CancellationToken ct);

    Task SetLockedAsync(FoundUser user, bool locked, CancellationToken ct);
}
