using Uar.Core.Authorization;
using Uar.Core.Directories;
using Uar.Core.Errors;
using Uar.Core.Passwords;

namespace Uar.Core.Accounts;

/// <param name="CanResetPassword">False when the password is not Uar's to reset.</param>
public sealed record Profile(DirectoryAccount Account, IReadOnlyList<string> Roles, bool CanResetPassword);

[Scoped]
public sealed class ViewProfile(Gate gate, IDirectory directory, Resettable resettable)
{
    public async Task<Profile> RunAsync(CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        await gate.RequireAsync(Actions.View, new Target(Kinds.Account, principal.Username, Facts.Own), ct);
        var entry = await directory.FindByIdAsync(principal.DirectoryId, ct) ?? throw RefusalException.NotFound("account");
        return new Profile(entry, [.. Roles.All.Where(principal.Roles.Contains)], await resettable.FindAsync(entry, ct) is not null);
    }
}
