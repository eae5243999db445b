using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Tokens;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

public sealed class DeviceModel(SignInDevice signIn, Gate gate) : UarPage
{
    public const string Address = "/login/device";

    /// <summary>Null until the code of a pending device sign-in has been entered.</summary>
    public DeviceSignIn? Device { get; private set; }

    public string? Fault { get; private set; }

    private string? Code => Request.Query["code"];

    public async Task<IActionResult> OnPostAsync(bool allows, CancellationToken ct)
    {
        await signIn.AnswerAsync(Code, allows, ct);
        return RedirectWithNotice(
            "/profile", allows ? "The terminal is signing in. You can go back to it." : "The terminal was not signed in.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireSignInAsync(ct);
        try
        {
            Device = Code is null ? null : await signIn.FindAsync(Code, ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            Fault = refusal.Message;
        }
    }
}
