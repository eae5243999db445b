using Microsoft.AspNetCore.Razor.TagHelpers;
using Uar.Core.Processes.Renewals;

namespace Uar.Studio.Shell.Tags;

/// <summary>What became of a sponsored grant, as a badge.</summary>
[HtmlTargetElement("uar-renewal-outcome", TagStructure = TagStructure.WithoutEndTag)]
public sealed class RenewalOutcomeTagHelper : TagHelper
{
    public string Value { get; set; } = "";

    public override void Process(TagHelperContext context, TagHelperOutput output)
    {
        var (text, cssClass) = Value switch
        {
            RenewalOutcomes.Renewed => ("Renewed", "state state-good"),
            RenewalOutcomes.Undecided => ("Undecided", "state state-wait"),
            RenewalOutcomes.Ended => ("Ended", "state state-bad"),
            RenewalOutcomes.EndedEarly => ("Ended early", "state state-bad"),
            RenewalOutcomes.Lapsed => ("Lapsed", "state"),
            _ => ("Not up for renewal", "state"),
        };
        (output.TagName, output.TagMode) = ("span", TagMode.StartTagAndEndTag);
        output.Attributes.SetAttribute("class", cssClass);
        output.Content.SetContent(text);
    }
}
