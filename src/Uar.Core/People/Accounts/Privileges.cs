using Uar.Core.People.Directories;
using Uar.Core.People.Identities;

namespace Uar.Core.People.Accounts;

/// <summary>Tells the accounts whose take-over would give power here or in the directory. Uar resets none of their passwords.</summary>
[Scoped]
public sealed class Privileges(Principals people, IAccountUse use)
{
    /// <summary>Approvers can also be named by group or by name, without any role.</summary>
    public async Task<bool> HeldByAsync(DirectoryAccount account, CancellationToken ct) => account.IsProtected
        || (await people.AsLastKnownAsync(account, ct) is var person
            && (person.Roles.Count > 0 || await use.ApprovesAsync(person.Audiences, ct)));
}
