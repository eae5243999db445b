using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Site.Settings;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Settings;

// Well above the logo's size limit, so that an oversized image gets an error at its field instead of an error page.
[RequestSizeLimit(8 * 1024 * 1024)]
public sealed class GeneralModel(ViewSiteOptions view, ChangeOptions change, ChangeLogo changeLogo, Gate gate) : StudioPage
{
    public const string Address = "/admin/settings";

    public SiteOptions Options { get; private set; } = null!;

    public bool MayManage { get; private set; }

    public Task<IActionResult> OnPostNameAsync(string? name, CancellationToken ct) =>
        SaveAsync(new() { Name = name ?? "" }, "The name is saved.", ct);

    public Task<IActionResult> OnPostFormsAsync(bool closeInternal, bool closeExternal, CancellationToken ct) =>
        SaveAsync(
            new() { InternalRegistrationClosed = closeInternal, ExternalRegistrationClosed = closeExternal },
            "The switches are saved.", ct);

    public Task<IActionResult> OnPostMailAsync(
        string? sender, string? adminMailboxes, string? facultyMailboxes, string? directorMailboxes, CancellationToken ct) => SaveAsync(
        new()
        {
            Sender = sender ?? "",
            AdminMailboxes = adminMailboxes ?? "",
            FacultyMailboxes = facultyMailboxes ?? "",
            DirectorMailboxes = directorMailboxes ?? "",
        },
        "The addresses are saved.",
        ct);

    public Task<IActionResult> OnPostLockAsync(bool hold, CancellationToken ct) =>
        SaveAsync(new() { SignInLocked = true, LockHeld = hold ? true : null }, "Sign-in is locked.", ct);

    public Task<IActionResult> OnPostUnlockAsync(CancellationToken ct) =>
        SaveAsync(new() { SignInLocked = false }, "People can sign in again.", ct);

    public async Task<IActionResult> OnPostLogoAsync(IFormFile? logo, CancellationToken ct)
    {
        using var image = new MemoryStream();
        await (logo?.CopyToAsync(image, ct) ?? Task.CompletedTask);
        await changeLogo.SetAsync(image.ToArray(), ct);
        return RedirectWithNotice(Address, "The logo is saved.");
    }

    public async Task<IActionResult> OnPostRemoveLogoAsync(CancellationToken ct)
    {
        await changeLogo.RemoveAsync(ct);
        return RedirectWithNotice(Address, "The logo is removed.");
    }

    protected internal override object? Edited(string part) => part switch
    {
        "Name" => Options.Name,
        "Mail" => new { Options.Sender, Options.AdminMailboxes, Options.FacultyMailboxes, Options.DirectorMailboxes },
        _ => new { Options.InternalRegistrationClosed, Options.ExternalRegistrationClosed },
    };

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Options = await view.RunAsync(ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Settings), ct);
    }

    private async Task<IActionResult> SaveAsync(OptionChanges changes, string notice, CancellationToken ct)
    {
        await change.RunAsync(changes, ct);
        return RedirectWithNotice(Address, notice);
    }
}
