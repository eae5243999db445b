using Microsoft.AspNetCore.Razor.TagHelpers;
using Uar.Core.Processes.Requests;

namespace Uar.Studio.Shell.Tags;

/// <summary>A request's status or a decision's outcome, as a badge.</summary>
[HtmlTargetElement("uar-status", TagStructure = TagStructure.WithoutEndTag)]
public sealed class StatusTagHelper : TagHelper
{
    public string Value { get; set; } = "";

    public override void Process(TagHelperContext context, TagHelperOutput output)
    {
        (output.TagName, output.TagMode) = ("span", TagMode.StartTagAndEndTag);
        output.Attributes.SetAttribute("class", Value switch
        {
            RequestStatus.Approved => "state state-good",
            RequestStatus.Rejected => "state state-bad",
            RequestStatus.Expired or RequestStatus.Withdrawn or RequestStatus.Cancelled => "state",
            _ => "state state-wait",
        });
        output.Content.SetContent(RequestStatus.Describe(Value));
    }
}
