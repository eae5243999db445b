using Microsoft.AspNetCore.Razor.TagHelpers;
using Uar.Core.Site.Tickets;

namespace Uar.Studio.Shell.Tags;

[HtmlTargetElement("uar-ticket-status", TagStructure = TagStructure.WithoutEndTag)]
public sealed class TicketStatusTagHelper : TagHelper
{
    public string Value { get; set; } = "";

    public override void Process(TagHelperContext context, TagHelperOutput output)
    {
        (output.TagName, output.TagMode) = ("span", TagMode.StartTagAndEndTag);
        output.Attributes.SetAttribute("class", Value switch
        {
            TicketStatus.Open => "state state-wait text-nowrap",
            TicketStatus.InProgress => "state state-good text-nowrap",
            _ => "state",
        });
        output.Content.SetContent(TicketStatus.Describe(Value));
    }
}
