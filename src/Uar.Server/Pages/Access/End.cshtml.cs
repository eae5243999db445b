using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Grants;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Access;

/// <summary>The one page on which a holder, an owner, an approver or an admin ends a grant early.</summary>
public sealed class EndModel(RevokeGrant revoke, Gate gate) : UarPage
{
    [FromRoute]
    public string Id { get; set; } = "";

    public EndingPlan Plan { get; private set; } = null!;

    public bool IsOwn { get; private set; }

    /// <summary>The page that led here.</summary>
    public string Back => LoginModel.LocalPath(Url, Request.Query["back"].FirstOrDefault()) ?? "/access";

    protected override string ChangedMeanwhile =>
        "This would now do something else than the page said, so nothing was done. Read it again.";

    public async Task<IActionResult> OnPostAsync(string? reason, CancellationToken ct)
    {
        await revoke.RunAsync(
            Id, IsOwn ? null : UserText.Required(reason, "reason", 2000, "Give a reason, for them and for the record."), ct);
        return IsOwn && Plan.DisablesAccount
            ? RedirectWithNotice("/", "You have given the access back. Your account is being disabled, and you are signed out.")
            : RedirectWithNotice(Back, IsOwn ? "You have given the access back." : "The access has ended, and is being removed.");
    }

    protected override object Edited(string part) => Plan.Effects;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Plan = await revoke.PreviewAsync(Id, ct);
        IsOwn = (await gate.RequireSignInAsync(ct)).Is(Plan.Holder.Id);
    }
}
