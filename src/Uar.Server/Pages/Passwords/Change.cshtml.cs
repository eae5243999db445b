using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Passwords;
using Uar.Core.Processes.Accounts;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Passwords;

public sealed class ChangeModel(ViewProfile viewProfile, AskForPasswordReset ask) : UarPage
{
    public Profile Profile { get; private set; } = null!;

    public async Task<IActionResult> OnPostAsync(CancellationToken ct)
    {
        await ask.ForOwnAccountAsync(ct);
        return RedirectWithNotice("/profile", "A link to choose a new password is on its way to you.");
    }

    protected override async Task LoadAsync(CancellationToken ct) => Profile = await viewProfile.RunAsync(ct);
}
