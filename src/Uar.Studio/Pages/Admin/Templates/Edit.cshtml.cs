using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Processes.Mail.Editing;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Templates;

public sealed class EditModel(ViewTemplates view, PreviewTemplate preview, SaveTemplate save, DropTemplate drop, TemplateAccess access)
    : StudioPage
{
    public string Name => (string)RouteData.Values["name"]!;

    public string Address => $"/admin/templates/{Uri.EscapeDataString(Name)}";

    public TemplateView Template { get; private set; } = null!;

    public IReadOnlyList<MailVariable> Variables { get; private set; } = [];

    public bool MayChange { get; private set; }

    /// <summary>The rendered preview. Null while the template has an error.</summary>
    public RenderedMail? Mail { get; private set; }

    public IReadOnlyDictionary<string, string> Faults { get; private set; } = new Dictionary<string, string>();

    /// <summary>
    /// True if saving failed because someone else changed the template. The page shows their text, and saving again replaces it.
    /// </summary>
    public bool IsConflict => Refusal?.Kind == RefusalKind.Conflict && !CameBack("Drop");

    /// <summary>What the page's fields hold.</summary>
    public TemplateInput Text => Request.Typed() is { } typed && typed.ContainsKey("body")
        ? new(typed["subject"], typed["body"], IsConflict ? Template.Version : typed["version"])
        : new(Template.Subject, Template.Body, Template.Version);

    public static string UseOf(TemplateView template) =>
        template.Occasion ?? (template.UsedBy.Count == 0 ? "No workflow sends it yet" : $"Used in {string.Join(", ", template.UsedBy)}");

    public async Task<IActionResult> OnPostAsync(string? subject, string? body, string? version, CancellationToken ct)
    {
        await save.RunAsync(Name, new TemplateInput(subject, body, version), ct);
        return RedirectWithNotice(Address, "The template is saved. The next mail uses it.");
    }

    public IActionResult OnPostPreview() => Page();

    public async Task<IActionResult> OnPostDropAsync(string? version, CancellationToken ct)
    {
        var stays = (await view.OneAsync(Name, ct)).HasFile;
        return RedirectWithNotice(stays ? Address : "/admin/templates", await drop.RunAsync(Name, version, ct));
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Template = await view.OneAsync(Name, ct);
        Variables = await view.VariablesAsync(Name, ct);
        MayChange = await access.MayChangeAsync(Name, ct);
        try
        {
            Mail = await preview.RunAsync(Name, Text, ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            Faults = refusal.Errors;
        }
    }
}
