using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Studio.Shell;

/// <summary>How a field of a workflow's form is rendered.</summary>
public sealed record FormControl(FormField Field, bool IsRequired, bool IsOptional, string? Help)
{
    private const int MostRadios = 6;

    // Numbers use a text input, because a number input silently sends an empty value for text that it cannot parse.
    public string Type => Field.Type switch
    {
        FieldTypes.LongText => "textarea",
        FieldTypes.Email or FieldTypes.Date or FieldTypes.Checkbox or FieldTypes.File => Field.Type,
        FieldTypes.Events or FieldTypes.Agreement => "checkboxes",
        FieldTypes.Choice or FieldTypes.Resource => IsRequired && Field.Options.Count <= MostRadios ? "radios" : "select",
        _ => "text",
    };

    public IEnumerable<Choice> Choices
    {
        get
        {
            var choices = Field.Options.Select(option => new Choice(option.Value, option.Label));
            return Type == "select" ? choices.Prepend(new Choice("", "Choose…")) : choices;
        }
    }

    public string? Autocomplete => Field.Name switch
    {
        "name" or "email" => Field.Name,
        "institution" => "organization",
        _ => null,
    };

    /// <summary>The route that suggests answers while one types.</summary>
    public string? Suggestions => Field.Role == Roles.Sponsor ? "/api/sponsors" : null;

    public string? InputMode => Field.Type == FieldTypes.Number ? "decimal" : null;

    public string? Latest => Field.Type == FieldTypes.Date ? Field.Max : null;

    public string? Accept => Field.Type == FieldTypes.File ? Attachment.Accepted : null;

    public int? Rows => Field.Type == FieldTypes.LongText ? 4 : null;

    /// <summary>The form's controls. A list without options is left out, and a field that is its alternative becomes required.</summary>
    public static IEnumerable<FormControl> AllOf(FormView form, SiteSettings site)
    {
        return
            from field in form.Fields
            where !IsLeftOut(field)
            let standsIn = StandsIn(form, field)
            let required = field.Required || standsIn
            let help = $"{(standsIn ? null : field.Help)} {Hint(field, site)}".Trim()
            select new FormControl(field, required, !required && field.RequiredUnless is null, help == "" ? null : help);
    }

    /// <summary>Whether the field is needed in place of one that the page leaves out.</summary>
    public static bool StandsIn(FormView form, FormField field) =>
        form.Fields.Any(other => other.Name == field.RequiredUnless && IsLeftOut(other));

    private static bool IsLeftOut(FormField field) => IsEmptyList(field) && !field.Required;

    private static bool IsEmptyList(FormField field) => field is { Type: FieldTypes.Events or FieldTypes.Resource, Options.Count: 0 };

    private static string? Hint(FormField field, SiteSettings site) => field.Type switch
    {
        _ when IsEmptyList(field) => "There is nothing to choose from at the moment.",
        FieldTypes.Email when field.Domain == MailDomains.Internal && site.InternalDomains.Count > 0 =>
            $"It must end in @{string.Join(" or @", site.InternalDomains)}.",
        FieldTypes.Duration when IsoDuration.TryParse(field.Max, out var longest) =>
            $"In words, such as 1 hour. At most {longest.Describe()}.",
        FieldTypes.Duration => "In words, such as 4 hours or 2 days.",
        FieldTypes.Number when field.Max is not null => $"At most {field.Max}.",
        FieldTypes.Person => "Enter their username.",
        FieldTypes.File => $"A PDF, PNG or JPEG of at most {FormValidator.MostMegabytes(field)} MB.",
        _ => null,
    };
}
