using System.Net;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Html;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.AspNetCore.Razor.TagHelpers;
using Microsoft.Extensions.Primitives;

namespace Uar.Studio.Shell.Tags;

/// <summary>
/// A labelled control with its help and its message. After a refused post it holds what was typed, unless that was a password.
/// Other attributes, such as <c>autocomplete</c>, go to the control.
/// </summary>
[HtmlTargetElement("uar-field", TagStructure = TagStructure.WithoutEndTag)]
public sealed class FieldTagHelper : TagHelper
{
    /// <summary>The field's name, which is also the key of its error in a refusal.</summary>
    public string Name { get; set; } = "";

    public string Label { get; set; } = "";

    /// <summary>An input type, or textarea, select, checkbox (sends "true"), radios or checkboxes.</summary>
    public string Type { get; set; } = "text";

    public string? Help { get; set; }

    /// <summary>A sentence, shown after the help, that says who can read the value. See <see cref="Shell.Readers"/>.</summary>
    public string? Readers { get; set; }

    public bool Required { get; set; }

    /// <summary>Says "optional" beside the label.</summary>
    public bool Optional { get; set; }

    /// <summary>What the field holds at first.</summary>
    public string? Value { get; set; }

    /// <summary>For a select, radios or checkboxes.</summary>
    public IEnumerable<Choice> Choices { get; set; } = [];

    /// <summary>Needed only when a page has several fields of one name.</summary>
    public string? Id { get; set; }

    /// <summary>Set to false when another form on the page was posted, so that this field ignores that form's values and errors.</summary>
    public bool Posted { get; set; } = true;

    /// <summary>Like a password, what was typed is never shown again.</summary>
    public bool Secret { get; set; }

    [ViewContext]
    [HtmlAttributeNotBound]
    public ViewContext View { get; set; } = null!;

    private string ControlId => Id ?? $"field-{Name}";

    private bool IsGroup => Type is "radios" or "checkboxes";

    private StringValues Values =>
        Secret || Type == "password" ? StringValues.Empty : Posted && View.HttpContext.Request.Typed() is { } typed ? typed[Name] : Value;

    private string? Error => Posted ? FormFaults.Of(View.HttpContext).Refusal?.Errors.GetValueOrDefault(Name) : null;

    public override void Process(TagHelperContext context, TagHelperOutput output)
    {
        if (Posted)
        {
            FormFaults.Of(View.HttpContext).DrawnFields[Name] = (ControlId, Label);
        }

        Help = Readers is null ? Help : $"{Help} {Readers}".TrimStart();
        var field = Element(IsGroup ? "fieldset" : "div", Error is null ? "field" : "field field-invalid");
        Set(field, "data-names-readers", Readers is null ? null : "");
        if (Type == "checkbox")
        {
            field.InnerHtml.AppendHtml(Tick("checkbox", new Choice("true", Label, Help), ControlId));
        }
        else
        {
            field.InnerHtml.AppendHtml(Caption()).AppendHtml(Remark("help", Help))
                .AppendHtml(IsGroup ? Ticks() : Control(output.Attributes));
        }

        field.InnerHtml.AppendHtml(Remark("error", Error))
            .AppendHtml(Remark("saved", context.AllAttributes.ContainsName("value") ? SavedMeanwhile() : null));
        output.TagName = null;
        output.Content.SetHtmlContent(field);
    }

    private static TagBuilder Element(string tag, string? cssClass = null, string? text = null)
    {
        var element = new TagBuilder(tag) { TagRenderMode = tag == "input" ? TagRenderMode.StartTag : TagRenderMode.Normal };
        Set(element, "class", cssClass);
        element.InnerHtml.Append(text ?? "");
        return element;
    }

    private static void Set(TagBuilder element, string attribute, string? value)
    {
        if (value is not null)
        {
            element.Attributes[attribute] = value;
        }
    }

    /// <summary>After an edit conflict, a note with the saved value if it differs from the typed one. Otherwise null.</summary>
    private string? SavedMeanwhile()
    {
        var (saved, typed) = ((Value ?? "").ReplaceLineEndings().Trim(), Values.ToString().ReplaceLineEndings().Trim());
        return FormFaults.Of(View.HttpContext).Refusal is not OutdatedEditException || saved == typed ? null
            : Type == "checkbox" ? $"Saved now: {(saved == "" ? "not ticked" : "ticked")}"
            : $"Saved now: {Choices.FirstOrDefault(choice => choice.Value == saved)?.Label ?? (saved == "" ? "nothing" : saved)}";
    }

    private TagBuilder Caption()
    {
        var caption = Element(IsGroup ? "legend" : "label", "form-label", Label);
        Set(caption, "for", IsGroup ? null : ControlId);
        if (Optional)
        {
            caption.InnerHtml.AppendHtml(""" <span class="field-optional">(optional)</span>""");
        }

        return caption;
    }

    private IHtmlContent Remark(string kind, string? text)
    {
        var remark = Element("p", $"field-{kind}", text);
        Set(remark, "id", $"{ControlId}-{kind}");
        return text is null ? HtmlString.Empty : remark;
    }

    private TagBuilder Control(TagHelperAttributeList extras)
    {
        var control = Type switch
        {
            // A browser drops a text area's first line break.
            "textarea" => Element("textarea", "form-control", "\n" + Values.FirstOrDefault()),
            "select" => Select(),
            _ => Element("input", "form-control"),
        };
        if (control.TagName == "input")
        {
            Set(control, "type", Type);
            Set(control, "value", Values.FirstOrDefault());
        }

        foreach (var extra in extras)
        {
            Set(control, extra.Name, extra.ValueStyle == HtmlAttributeValueStyle.Minimized ? "" : AttributeText(extra.Value));
        }

        return Wire(control, ControlId);
    }

    // Razor hands over literal attribute values already encoded, and the builder would encode them again.
    private static string? AttributeText(object? value)
    {
        if (value is not IHtmlContent content)
        {
            return value?.ToString();
        }

        using var writer = new StringWriter();
        content.WriteTo(writer, HtmlEncoder.Default);
        return WebUtility.HtmlDecode(writer.ToString()) is { Length: > 0 } text ? text : null;
    }

    private TagBuilder Select()
    {
        var select = Element("select", "form-select");
        foreach (var choice in Choices)
        {
            var option = Element("option", text: choice.Label);
            Set(option, "value", choice.Value);
            Set(option, "selected", Values.Contains(choice.Value) ? "" : null);
            select.InnerHtml.AppendHtml(option);
        }

        return select;
    }

    private HtmlContentBuilder Ticks()
    {
        var ticks = new HtmlContentBuilder();
        foreach (var (index, choice) in Choices.Index())
        {
            ticks.AppendHtml(Tick(Type == "radios" ? "radio" : "checkbox", choice, index == 0 ? ControlId : null));
        }

        return ticks;
    }

    private TagBuilder Tick(string type, Choice choice, string? id)
    {
        var input = Wire(Element("input"), id);
        Set(input, "type", type);
        Set(input, "value", choice.Value);
        Set(input, "checked", Values.Contains(choice.Value) ? "" : null);

        var text = Element("span", text: choice.Label);
        if (choice.Hint is not null)
        {
            text.InnerHtml.Append(" ").AppendHtml(Element("small", text: choice.Hint));
        }

        var label = Element("label", "choice");
        label.InnerHtml.AppendHtml(input).AppendHtml(text);
        return label;
    }

    private TagBuilder Wire(TagBuilder control, string? id)
    {
        var help = Help is null || Type == "checkbox" ? null : $"{ControlId}-help";
        Set(control, "id", id);
        Set(control, "name", Name);
        Set(control, "required", Required && Type != "checkboxes" ? "" : null);
        Set(control, "aria-invalid", Error is null ? null : "true");
        Set(control, "aria-describedby", Error is null ? help : $"{help} {ControlId}-error".TrimStart());
        return control;
    }
}
