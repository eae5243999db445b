using Microsoft.AspNetCore.Mvc;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Audit;

/// <summary>The UAR Portal's name for the audit log.</summary>
public sealed class LogsModel : StudioPage
{
    public IActionResult OnGet() => LocalRedirect(ListModel.Address);
}
