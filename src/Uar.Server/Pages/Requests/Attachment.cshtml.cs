using Microsoft.AspNetCore.Mvc;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Requests;

/// <summary>A page and not only a route of the API, so that someone who is not signed in is asked to.</summary>
public sealed class AttachmentModel(DownloadAttachment download) : UarPage
{
    public async Task<IActionResult> OnGetAsync(string id, string field, CancellationToken ct)
    {
        var file = await download.RunAsync(id, field, ct);
        return File(file.Bytes, file.ContentType, file.Name);
    }
}
