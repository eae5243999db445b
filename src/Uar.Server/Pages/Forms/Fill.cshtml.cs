using System.Net.Mime;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.HumanChecks;
using Uar.Core.Processes.Requests;
using Uar.Server.Api;
using Uar.Server.Demo;
using Uar.Studio.Shell;
using Uar.Workflows.Model;

namespace Uar.Server.Pages.Forms;

/// <summary>Any workflow's form, drawn from the fields of its start event.</summary>
public sealed class FillModel(ViewForms forms, SubmitRequest submit, SampleAnswers? samples = null) : UarPage
{
    public const string AddressKey = "Address";

    [FromRoute]
    public string Key { get; set; } = "";

    public FormView Form { get; private set; } = null!;

    /// <summary>The demo's sample answers by field name. Empty unless the visitor asked for them.</summary>
    public IReadOnlyDictionary<string, string> Sample { get; private set; } = new Dictionary<string, string>();

    /// <summary>A resource is preselected when the address names it, or when it is the only one.</summary>
    public string? FirstValueOf(FormField field) => field switch
    {
        { Type: FieldTypes.Resource, Required: true, Options: [var only] } => only.Value,
        { Type: FieldTypes.Resource } => Request.Query["resource"].ToString(),
        _ => Sample.GetValueOrDefault(field.Name),
    };

    [NonHandler]
    public override async Task OnPageHandlerSelectionAsync(PageHandlerSelectedContext context)
    {
        if (Request.ContentType?.StartsWith(MediaTypeNames.Multipart.FormData, StringComparison.OrdinalIgnoreCase) == true)
        {
            HttpContext.AllowFilesOf(
                (await forms.ProcessOfAsync((string)RouteData.Values["key"]!, HttpContext.RequestAborted)).Start.Fields);
        }
    }

    public async Task<IActionResult> OnPostAsync(CancellationToken ct)
    {
        var posted = Request.HasFormContentType ? Request.Form : FormCollection.Empty;
        var submission = await submit.RunAsync(Key, Request.TypedAnswers(), Request.Files(), posted[IHumanCheck.Field], ct);
        if (!submission.IsPublic)
        {
            var notice = submission.IsRepeat
                ? "You have asked for this already, and that request still waits. To change it, withdraw it and ask again."
                : "Your request is sent.";
            return RedirectWithNotice($"/requests/{submission.RequestId}", notice);
        }

        TempData[AddressKey] = submission.Email;
        return LocalRedirect("/request/success");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Form = await forms.ShowAsync(Key, await ChosenResourceAsync(ct), ct);
        RewordForLeftOutFields();
        if (samples is not null && Request.Query.ContainsKey("sample"))
        {
            Sample = await samples.ForAsync(Form, ct);
        }
    }

    /// <summary>The resource chosen in the posted form or in the URL. The form shows that resource's agreement.</summary>
    private async Task<string?> ChosenResourceAsync(CancellationToken ct) =>
        Request.Typed() is { } typed
            && (await forms.ShowAsync(Key, ct)).Fields.FirstOrDefault(field => field.Type == FieldTypes.Resource) is { } list
            ? typed[list.Name]
            : Request.Query["resource"];

    /// <summary>Replaces an "either this or that" error with "Fill in this field" when the other field is not on the page.</summary>
    private void RewordForLeftOutFields()
    {
        if (Refusal is not { Errors.Count: > 0 } refusal)
        {
            return;
        }

        var unanswered = Form.Fields.Where(field => FormControl.StandsIn(Form, field)).Select(field => field.Name)
            .Where(name => string.IsNullOrWhiteSpace(Request.Typed()?[name])).ToHashSet();
        FormFaults.Of(HttpContext).Refusal = RefusalException.Invalid(
            refusal.Errors.ToDictionary(error => error.Key, error => unanswered.Contains(error.Key) ? "Fill in this field." : error.Value));
    }
}
