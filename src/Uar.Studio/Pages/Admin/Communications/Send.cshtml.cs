using Microsoft.AspNetCore.Mvc;
using Uar.Core.Processes.Requests;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Communications;

public sealed class SendModel(ViewCommunications communications, Resend resend) : StudioPage
{
    public RequestMails Mails { get; private set; } = null!;

    private string Id => (string)RouteData.Values["id"]!;

    public async Task<IActionResult> OnPostAsync(ResendKind? mail, CancellationToken ct)
    {
        await resend.RunAsync(Id, mail, ct);
        return RedirectWithNotice($"/admin/communications/{Uri.EscapeDataString(Id)}", ResendText.NoticeOf(mail!.Value));
    }

    protected override async Task LoadAsync(CancellationToken ct) => Mails = await communications.ShowAsync(Id, ct);
}
