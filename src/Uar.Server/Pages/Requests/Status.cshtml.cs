using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Requests;

/// <summary>At <c>/requests/{id}</c> for someone who is signed in, and at <c>/status?token=</c> for the holder of a link.</summary>
public sealed class StatusModel(ViewStatus viewStatus, WithdrawRequest withdraw) : UarPage
{
    [FromRoute]
    public string? Id { get; set; }

    [FromQuery]
    public string? Token { get; set; }

    public StatusView Status { get; private set; } = null!;

    public async Task<IActionResult> OnPostAsync([FromForm] bool sure, CancellationToken ct)
    {
        if (!sure)
        {
            throw RefusalException.Invalid("sure", "Tick the box to withdraw your request.");
        }

        await (Id is null ? withdraw.ByLinkAsync(Token, ct) : withdraw.RunAsync(Id, ct));
        return RedirectWithNotice(Request.GetEncodedPathAndQuery(), "Your request is withdrawn.");
    }

    protected override async Task LoadAsync(CancellationToken ct) =>
        Status = await (Id is null ? viewStatus.ByLinkAsync(Token, ct) : viewStatus.RunAsync(Id, ct));
}
