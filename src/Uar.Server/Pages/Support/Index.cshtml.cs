using Microsoft.AspNetCore.Mvc;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Support;

public sealed class IndexModel : UarPage
{
    public IActionResult OnGet() => LocalRedirect(MineModel.Address);
}
