using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.AspNetCore.Razor.TagHelpers;

namespace Uar.Studio.Shell.Tags;

/// <summary>Makes a link lead to the page that ends a grant, and from there back to this one.</summary>
[HtmlTargetElement("a", Attributes = "uar-ends")]
public sealed class EndAccessTagHelper : TagHelper
{
    [HtmlAttributeName("uar-ends")]
    public string GrantId { get; set; } = "";

    [ViewContext]
    [HtmlAttributeNotBound]
    public ViewContext View { get; set; } = null!;

    public override void Process(TagHelperContext context, TagHelperOutput output) => output.Attributes.SetAttribute(
        "href",
        $"/access/{Uri.EscapeDataString(GrantId)}/end{QueryString.Create("back", View.HttpContext.Request.GetEncodedPathAndQuery())}");
}
