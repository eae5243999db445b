using Uar.Core.People.Directories;
using Uar.Core.People.Identities;

namespace Uar.Core.People.Accounts;

/// <summary>Detects privileged accounts, which have power in Uar or in the directory. Uar never resets their passwords.</summary>
[Scoped]
public sealed class Privileges(Principals people, IAccountUse use)
{
    /// <summary>True when the account is protected, has a role, or is named as an approver, which needs no role.</summary>
    public async Task<bool> HeldByAsync(DirectoryAccount account, CancellationToken ct) => account.IsProtected
        || (await people.AsLastKnownAsync(account, ct) is var person
            && (person.Roles.Count > 0 || await use.ApprovesAsync(person.Audiences, ct)));
}
