using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Mvc.TagHelpers;
using Microsoft.AspNetCore.Razor.TagHelpers;

namespace Uar.Studio.Shell.Tags;

/// <summary>An icon and a heading, centred above the content: for an empty list, or a page that only says one thing.</summary>
[HtmlTargetElement("uar-empty")]
public sealed class EmptyTagHelper : TagHelper
{
    public string Icon { get; set; } = "inbox";

    public string Title { get; set; } = "";

    /// <summary>The heading's level: 2 for an h2.</summary>
    public int Level { get; set; } = 2;

    public override void Process(TagHelperContext context, TagHelperOutput output)
    {
        (output.TagName, output.TagMode) = ("div", TagMode.StartTagAndEndTag);
        output.AddClass("blank", HtmlEncoder.Default);
        output.PreContent
            .AppendHtml("""<span class="emblem">""").AppendHtml(IconTagHelper.Draw(Icon)).AppendHtml("</span>")
            .AppendHtml($"<h{Level}>").Append(Title).AppendHtml($"</h{Level}>");
    }
}
