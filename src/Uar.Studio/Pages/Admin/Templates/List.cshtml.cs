using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Mail.Editing;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Templates;

public sealed class ListModel(ViewTemplates view, SaveTemplate save, Gate gate) : StudioPage
{
    private static readonly TemplateInput FirstText = new(
        "About your request for {{ resource.name }}",
        "Hello {{ requester.name }},\n\nThere is news of your request for **{{ resource.name }}**.\n\n[See my request]({{ statusLink }})");

    public IReadOnlyList<TemplateView> Templates { get; private set; } = [];

    public bool MayAdd { get; private set; }

    public async Task<IActionResult> OnPostAsync(string? name, CancellationToken ct)
    {
        var key = string.Join('-', (name ?? "").ToLowerInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries));
        await save.RunAsync(key, FirstText, ct);
        return RedirectWithNotice(
            $"/admin/templates/{key}", "The template is added. Write its text, then choose it in a workflow's mail step.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Templates = await view.ListAsync(ct);
        MayAdd = await gate.AllowsAsync(Actions.Publish, Target.All(Kinds.Template), ct);
    }
}
