using System.Globalization;
using Microsoft.AspNetCore.Razor.TagHelpers;
using Uar.Core.Platform.Settings;

namespace Uar.Studio.Shell.Tags;

/// <summary>A time in the site's zone; nothing for null.</summary>
[HtmlTargetElement("uar-time", TagStructure = TagStructure.WithoutEndTag)]
public sealed class TimeTagHelper(SiteSettings site) : TagHelper
{
    public DateTimeOffset? Value { get; set; }

    /// <summary>For the end of access: midnight reads as "the end of" the day before.</summary>
    public bool End { get; set; }

    public override void Process(TagHelperContext context, TagHelperOutput output)
    {
        if (Value is not { } time)
        {
            output.SuppressOutput();
            return;
        }

        (output.TagName, output.TagMode) = ("time", TagMode.StartTagAndEndTag);
        output.Attributes.SetAttribute("datetime", time.UtcDateTime.ToString("s", CultureInfo.InvariantCulture) + "Z");
        output.Content.SetContent(End ? site.FormatEnd(time) : site.Format(time));
    }
}
