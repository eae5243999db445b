using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.AspNetCore.Razor.TagHelpers;
using Uar.Core.Platform.Storage;

namespace Uar.Studio.Shell.Tags;

/// <summary>Links to a list's neighbouring pages, keeping the other query parameters. Renders nothing if there is only one page.</summary>
[HtmlTargetElement("uar-pager", TagStructure = TagStructure.WithoutEndTag)]
public sealed class PagerTagHelper : TagHelper
{
    public Paging Paging { get; set; } = new();

    public int Total { get; set; }

    /// <summary>True when there are more rows than <see cref="Total"/>.</summary>
    public bool Capped { get; set; }

    [ViewContext]
    [HtmlAttributeNotBound]
    public ViewContext View { get; set; } = null!;

    public override void Process(TagHelperContext context, TagHelperOutput output)
    {
        var (page, size) = (Paging.Page ?? 1, Paging.PageSize ?? Paging.DefaultSize);
        var last = Math.Max(1, (Total + (Capped ? 1 : 0) + size - 1) / size);
        if (page == 1 && last == 1)
        {
            output.SuppressOutput();
            return;
        }

        (output.TagName, output.TagMode) = ("nav", TagMode.StartTagAndEndTag);
        output.Attributes.SetAttribute("class", "pager");
        output.Attributes.SetAttribute("aria-label", "Pages");
        output.Content.AppendHtml(Capped
            ? FormattableString.Invariant($"<span>Page {page} · {Total:N0}+ in all</span>")
            : FormattableString.Invariant($"<span>Page {page} of {last} · {Total:N0} in all</span>"));
        if (page > 1)
        {
            output.Content.AppendHtml(Link(Math.Min(page - 1, last), "prev", "Previous"));
        }

        if (page < last)
        {
            output.Content.AppendHtml(Link(page + 1, "next", "Next"));
        }
    }

    private TagBuilder Link(int page, string relation, string text)
    {
        var query = QueryString.Create(View.HttpContext.Request.Query.Where(pair => pair.Key is not ("page" or "handler")))
            .Add("page", page.ToString(CultureInfo.InvariantCulture));
        var link = new TagBuilder("a") { Attributes = { ["class"] = "btn btn-sm", ["rel"] = relation, ["href"] = query.Value } };
        link.InnerHtml.Append(text);
        return link;
    }
}
