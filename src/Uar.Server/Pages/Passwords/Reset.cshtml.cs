using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Passwords;
using Uar.Core.Platform.Links;

namespace Uar.Server.Pages.Passwords;

public sealed class ResetModel(SetPassword setPassword) : PasswordPage(setPassword, LinkPurpose.Reset)
{
    protected override IActionResult Finish(PasswordHolder holder) => RedirectWithNotice(
        "/login" + QueryString.Create("username", holder.Username), "Your password is changed. Sign in with the new one.");
}
