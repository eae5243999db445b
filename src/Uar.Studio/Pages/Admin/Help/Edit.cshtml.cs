using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Site.Help;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Help;

public sealed class EditModel(ViewHelp view, SaveHelpPage save, DeleteHelpPage delete, Gate gate) : StudioPage
{
    private string? _typed;

    /// <summary>The page's slug. Null for a new page.</summary>
    [FromRoute]
    public string? Key { get; set; }

    public HelpPage? Stored { get; private set; }

    /// <summary>The preview's HTML: the typed text after "Preview" was pressed, otherwise the published text.</summary>
    public string? Preview => _typed ?? (Stored is null || Refusal is not null ? null : HelpMarkdown.ToHtml(Stored.Text));

    public bool MayManage { get; private set; }

    public async Task<IActionResult> OnPostAsync(string? slug, string? title, string? text, CancellationToken ct)
    {
        var saved = await save.RunAsync(new HelpDraft(Key ?? slug, title, text, IsNew: Key is null), ct);
        return RedirectWithNotice(ListModel.Address, $"{saved.Title} is published at {HelpPage.PathOf(saved.Slug)}.");
    }

    public async Task OnPostPreviewAsync(string? text, CancellationToken ct) => _typed = await save.PreviewAsync(text, ct);

    public async Task<IActionResult> OnPostDeleteAsync(CancellationToken ct)
    {
        await delete.RunAsync(Key ?? "", ct);
        return RedirectWithNotice(
            ListModel.Address, Key == HelpPage.Instructions ? "The original instructions are back." : "The page is deleted.");
    }

    protected internal override object? Edited(string part) => new { Stored?.Title, Stored?.Text };

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Settings), ct);
        Stored = Key is null ? null : await view.ShowAsync(Key, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Settings), ct);
    }
}
