using Microsoft.AspNetCore.Mvc.Filters;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Processes.Tasks;
using Uar.Studio.Shell;

namespace Uar.Studio.Staff;

/// <summary>
/// The base of every page under /admin. It admits only staff and approvers; each operation also checks its own permission.
/// </summary>
public abstract class StudioPage : UarPage
{
    [NonHandler]
    public sealed override async Task OnPageHandlerSelectionAsync(PageHandlerSelectedContext context)
    {
        var http = context.HttpContext;
        if (http.Request.HasFormContentType)
        {
            // Read first, so that what was typed is kept when the session has ended or the directory is down.
            await http.Request.ReadFormAsync(http.RequestAborted);
        }

        await http.RequestServices.GetRequiredService<StudioAccess>().RequireAsync(http.RequestAborted);
    }

    /// <summary>True if this handler's form was posted and refused.</summary>
    public bool CameBack(string handler) => Refusal is not null && Request.Query["handler"] == handler;
}
