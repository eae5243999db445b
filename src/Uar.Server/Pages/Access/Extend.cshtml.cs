using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Grants;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Access;

public sealed class ExtendModel(ExtendGrant extend) : UarPage
{
    [FromRoute]
    public string Id { get; set; } = "";

    public Extendable? Open { get; private set; }

    public string? WhyNot { get; private set; }

    public async Task<IActionResult> OnPostAsync(
        string? duration, string? until, string? justification, bool acceptAgreement, CancellationToken ct)
    {
        var sent = await extend.RunAsync(Id, new Extension(duration, until, justification, acceptAgreement), ct);
        var notice = sent.IsRepeat ? "You have asked for longer already, and that request still waits." : "Your request is sent.";
        return RedirectWithNotice($"/requests/{sent.RequestId}", notice);
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        try
        {
            Open = await extend.OpenAsync(Id, ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Conflict)
        {
            // The link in a mail can be opened when the grant cannot be extended any more, so the page explains why.
            WhyNot = refusal.Message;
        }
    }
}
