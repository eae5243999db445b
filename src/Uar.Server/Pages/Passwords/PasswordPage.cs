using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Passwords;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Passwords;

/// <summary>Sets a password by a mailed link.</summary>
public abstract class PasswordPage(SetPassword setPassword, LinkPurpose purpose) : UarPage
{
    [FromQuery]
    public string? Token { get; set; }

    /// <summary>Null when the link does not work.</summary>
    public PasswordHolder? Holder { get; private set; }

    public string? LinkProblem { get; private set; }

    public async Task<IActionResult> OnPostAsync(
        [FromForm] string? newPassword, [FromForm] string? confirmPassword, CancellationToken ct) =>
        newPassword == confirmPassword
            ? Finish(await setPassword.RunAsync(purpose, Token, username: null, newPassword, ct))
            : throw RefusalException.Invalid("confirmPassword", "The two passwords differ. Type both again.");

    protected abstract IActionResult Finish(PasswordHolder holder);

    protected override async Task LoadAsync(CancellationToken ct)
    {
        try
        {
            Holder = await setPassword.DescribeAsync(purpose, Token, ct);
        }
        catch (RefusalException refusal) when (refusal.Kind is RefusalKind.NotFound or RefusalKind.Gone)
        {
            // Unlike the general error page, this one can offer a new link.
            FormFaults.Of(HttpContext).Refusal = null;
            (LinkProblem, Response.StatusCode) = (refusal.Message, (int)refusal.Kind);
        }
    }
}
