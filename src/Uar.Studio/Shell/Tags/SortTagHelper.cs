using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.AspNetCore.Razor.TagHelpers;

namespace Uar.Studio.Shell.Tags;

/// <summary>
/// Turns a column header into a link that sorts by the column, or reverses the order if it already does. Other query parameters stay.
/// </summary>
[HtmlTargetElement("th", Attributes = "uar-sort")]
public sealed class SortTagHelper : TagHelper
{
    [HtmlAttributeName("uar-sort")]
    public string? Key { get; set; }

    [ViewContext]
    [HtmlAttributeNotBound]
    public ViewContext View { get; set; } = null!;

    public override async Task ProcessAsync(TagHelperContext context, TagHelperOutput output)
    {
        if (string.IsNullOrEmpty(Key))
        {
            return;
        }

        var asked = View.HttpContext.Request.Query;
        var (sorted, ascending) = (asked["sortBy"] == Key, asked["sortOrder"] == "asc");
        if (sorted)
        {
            output.Attributes.SetAttribute("aria-sort", ascending ? "ascending" : "descending");
        }

        var query = QueryString.Create(asked.Where(pair => pair.Key is not ("page" or "handler" or "sortBy" or "sortOrder")))
            .Add("sortBy", Key).Add("sortOrder", sorted && ascending ? "desc" : "asc");
        var link = new TagBuilder("a") { Attributes = { ["class"] = "sorter", ["href"] = query.Value } };
        link.InnerHtml.AppendHtml(await output.GetChildContentAsync());
        output.Content.SetHtmlContent(link);
    }
}
