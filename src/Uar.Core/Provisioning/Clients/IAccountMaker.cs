using Uar.Core.People.Accounts;
using Uar.Core.People.Persons;

namespace Uar.Core.Provisioning.Clients;

/// <summary>
/// A client that makes an account for someone who has none. Uar locks only such accounts, when their last access there ends.
/// </summary>
public interface IAccountMaker : ITargetClient
{
    /// <summary>The same write notes the person's id on the account, which <see cref="FoundUser.MadeFor"/> gives back.</summary>
    Task MakeUserAsync(string username, Person person, PosixIds ids, CancellationToken ct);

    Task SetLockedAsync(FoundUser user, bool locked, CancellationToken ct);
}
