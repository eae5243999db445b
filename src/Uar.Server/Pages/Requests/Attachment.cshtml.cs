using Microsoft.AspNetCore.Mvc;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Requests;

/// <summary>Downloads an attachment. Unlike the API route, this page asks a signed-out visitor to sign in.</summary>
public sealed class AttachmentModel(DownloadAttachment download) : UarPage
{
    public async Task<IActionResult> OnGetAsync(string id, string field, CancellationToken ct)
    {
        var file = await download.RunAsync(id, field, ct);
        return File(file.Bytes, file.ContentType, file.Name);
    }
}
