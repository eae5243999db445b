using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Passwords;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Processes.Accounts;

/// <param name="CanResetPassword">False when the password is not Uar's to reset.</param>
public sealed record Profile(DirectoryAccount Account, IReadOnlyList<string> Roles, bool CanResetPassword, bool HasAccount = true);

[Scoped]
public sealed class ViewProfile(Gate gate, IDirectory directory, Resettable resettable)
{
    public async Task<Profile> RunAsync(CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        await gate.RequireAsync(Actions.View, new Target(Kinds.Account, principal.Username, Facts.Own), ct);
        List<string> roles = [.. Roles.All.Where(principal.Roles.Contains)];
        if (!principal.HasAccount)
        {
            var standIn = new DirectoryAccount(principal.DirectoryId, "", principal.Username, principal.Name, principal.Email);
            return new Profile(standIn, roles, CanResetPassword: false, HasAccount: false);
        }

        var entry = await directory.FindByIdAsync(principal.DirectoryId, ct) ?? throw RefusalException.NotFound("account");
        return new Profile(entry, roles, await resettable.FindAsync(entry, ct) is not null);
    }
}
