using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Tasks;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages;

/// <summary>The page behind an approval mail's link. The link authorises its holder for this one task, and starts no session.</summary>
public sealed class DecideModel(OpenDecisionLink openLink, ViewTask viewTask, DecideTask decide) : UarPage
{
    public DecisionForm? Form { get; private set; }

    /// <summary>Why there is no form.</summary>
    public RefusalException? Obstacle { get; private set; }

    public string Address => Request.GetEncodedPathAndQuery();

    public async Task<IActionResult> OnPostAsync(CancellationToken ct)
    {
        var taskId = await openLink.RunAsync(Request.Query["token"], ct);
        await decide.RunAsync(taskId, DecisionForm.Read(Request.HasFormContentType ? Request.Form : FormCollection.Empty), ct);
        return LocalRedirect(Address);
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        // A link from a mail arrives without the SameSite=Strict session cookie. Refresh, to learn who is signed in.
        if (Refusal is null && Request.IsFromOtherSite())
        {
            Response.Headers["Refresh"] = $"0; url={Address}";
            return;
        }

        var taskId = await openLink.RunAsync(Request.Query["token"], ct);
        Form = new DecisionForm(await viewTask.RunAsync(taskId, ct), Address, CameBack: Refusal is not null);
    }

    protected override IActionResult? InsteadOf(RefusalException refusal)
    {
        // Temporary failures go to the error page, which keeps what was typed for another try.
        var posted = Refusal is not null;
        if (refusal.Kind is RefusalKind.Unavailable or RefusalKind.TooMany || (posted && refusal.Kind == RefusalKind.SignInNeeded))
        {
            return null;
        }

        (Obstacle, FormFaults.Of(HttpContext).Refusal) = (refusal, null);
        Response.StatusCode = refusal is TaskSettledException && !posted ? StatusCodes.Status200OK : (int)refusal.Kind;
        return Page();
    }
}
