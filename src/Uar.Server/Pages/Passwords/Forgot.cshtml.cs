using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Passwords;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Passwords;

public sealed class ForgotModel(AskForPasswordReset ask) : UarPage
{
    public async Task<IActionResult> OnPostAsync([FromForm] string? email, [FromForm] string? turnstileToken, CancellationToken ct)
    {
        await ask.ByAddressAsync(email, turnstileToken, ct);
        return RedirectWithNotice(
            "/forgot-password",
            $"If an account uses {email?.Trim()}, a mail is on its way there. It has the link, or says why there is none.");
    }
}
