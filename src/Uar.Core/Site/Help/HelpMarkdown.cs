using Markdig;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;
using Uar.Core.Platform.Mail;

namespace Uar.Core.Site.Help;

public static class HelpMarkdown
{
    private static readonly MarkdownPipeline Pipeline = new MarkdownPipelineBuilder().DisableHtml().UsePipeTables().UseAutoLinks().Build();
    private static readonly Uri ThisSite = new("https://site.invalid/");

    /// <summary>Renders a help page safely: raw HTML is escaped, and links may only be http, https, mailto or tel.</summary>
    public static string ToHtml(string text) => MarkdownLimits.Within(text, "text", () =>
    {
        var document = Markdown.Parse(text, Pipeline);
        Tame(document);
        return document.ToHtml(Pipeline);
    });

    private static void Tame(MarkdownDocument document)
    {
        // The page's title is its only first-level heading.
        foreach (var heading in document.Descendants<HeadingBlock>())
        {
            heading.Level = Math.Max(heading.Level, 2);
        }

        // The content security policy blocks images from other sites, so every image becomes a link.
        foreach (var link in document.Descendants<LinkInline>())
        {
            (link.IsImage, link.Url) = (false, IsHarmless(link.Url) ? link.Url : "#");
        }

        foreach (var link in document.Descendants<AutolinkInline>().Where(link => !link.IsEmail && !IsHarmless(link.Url)).ToList())
        {
            link.ReplaceBy(new LiteralInline(link.Url));
        }
    }

    private static bool IsHarmless(string? url) =>
        Uri.TryCreate(ThisSite, url, out var whole) && whole.Scheme is "https" or "http" or "mailto" or "tel";
}
