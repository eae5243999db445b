using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Passwords;
using Uar.Core.Platform.Links;

namespace Uar.Server.Pages.Passwords;

public sealed class ActivateModel(SetPassword setPassword) : PasswordPage(setPassword, LinkPurpose.Activate)
{
    public const string UsernameKey = "Username";

    protected override IActionResult Finish(PasswordHolder holder)
    {
        TempData[UsernameKey] = holder.Username;
        return LocalRedirect("/account/welcome");
    }
}
