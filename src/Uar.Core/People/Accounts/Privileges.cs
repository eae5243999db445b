using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.People.Accounts;

/// <summary>Tells the accounts whose take-over would give power here or in the directory. Uar neither links nor resets them.</summary>
[Scoped]
public sealed class Privileges(UarDb db, Principals people)
{
    public async Task<bool> HeldByAsync(DirectoryAccount account, CancellationToken ct)
    {
        if (account.IsProtected)
        {
            return true;
        }

        // Approvers can also be named by group or username, without any role.
        var person = await people.AsLastKnownAsync(account, ct);
        var audiences = person.Audiences;
        return person.Roles.Count > 0
            || (await db.Resources.Select(resource => resource.Approvers).ToListAsync(ct)).Exists(approvers => approvers.Intersect(audiences).Any())
            || await db.TaskAudiences.AnyAsync(audience => audiences.Contains(audience.Name) && audience.Task!.State == TaskState.Open, ct);
    }
}
