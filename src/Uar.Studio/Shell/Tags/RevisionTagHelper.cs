using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.AspNetCore.Razor.TagHelpers;

namespace Uar.Studio.Shell.Tags;

/// <summary>The hidden field by which a form names the revision that it shows. See <see cref="UarPage.Edited"/>.</summary>
[HtmlTargetElement("uar-revision", TagStructure = TagStructure.WithoutEndTag)]
public sealed class RevisionTagHelper : TagHelper
{
    public string Part { get; set; } = "";

    [ViewContext]
    [HtmlAttributeNotBound]
    public ViewContext View { get; set; } = null!;

    public override void Process(TagHelperContext context, TagHelperOutput output)
    {
        // A refused form keeps its posted revision, since its values are based on that one. It gets the current revision only when the
        // editor is told of the conflict.
        var page = (UarPage)View.ViewData.Model!;
        var revision = Revision.Posted(View.HttpContext.Request) is { } seen
            && seen.Part == Part && page.Refusal is not OutdatedEditException
            ? seen
            : Revision.Of(Part, page.Edited(Part));
        output.TagName = "input";
        output.Attributes.SetAttribute("type", "hidden");
        output.Attributes.SetAttribute("name", Revision.Field);
        output.Attributes.SetAttribute("value", revision.ToString());
    }
}
