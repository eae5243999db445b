using System.Text.Json;
using Microsoft.AspNetCore.Html;
using Microsoft.AspNetCore.Razor.TagHelpers;

namespace Uar.Studio.Shell.Tags;

/// <summary>A decorative Tabler icon, inline. Its name must be listed in <c>Assets/icons.txt</c>.</summary>
[HtmlTargetElement("uar-icon", TagStructure = TagStructure.WithoutEndTag)]
public sealed class IconTagHelper : TagHelper
{
    private const string Opening =
        """<svg class="icon" viewBox="0 0 24 24" fill="none" stroke="currentColor" stroke-linecap="round" stroke-linejoin="round" """
        + """aria-hidden="true">""";

    private static readonly Dictionary<string, string> Drawings =
        JsonSerializer.Deserialize<Dictionary<string, string>>(typeof(IconTagHelper).Assembly.GetManifestResourceStream("icons.json")!)!;

    public string Name { get; set; } = "";

    public static HtmlString Draw(string name) => Drawings.TryGetValue(name, out var drawing)
        ? new HtmlString($"{Opening}{drawing}</svg>")
        : throw new InvalidOperationException($"Add the icon '{name}' to Assets/icons.txt.");

    public override void Process(TagHelperContext context, TagHelperOutput output)
    {
        output.TagName = null;
        output.Content.SetHtmlContent(Draw(Name));
    }
}
