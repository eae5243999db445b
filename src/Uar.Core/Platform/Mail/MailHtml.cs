using Markdig;
using Markdig.Renderers.Html;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;

namespace Uar.Core.Platform.Mail;

/// <summary>The HTML part of a mail. Mail programs ignore style sheets, so styles are inline.</summary>
internal static class MailHtml
{
    private const string Accent = "#0b5c63";

    private const string Button =
        $"display:inline-block;padding:12px 20px;border-radius:6px;background:{Accent};color:#ffffff;font-weight:600;text-decoration:none";

    private const string Quote = "margin:16px 0;padding:1px 16px;border-left:3px solid #c9d1d9;white-space:pre-line";

    public static string Of(MarkdownDocument body, MarkdownPipeline pipeline, string encodedSubject, string encodedSiteName)
    {
        foreach (var link in body.Descendants<LinkInline>())
        {
            var standsAlone = link is { PreviousSibling: null, NextSibling: null };
            link.GetAttributes().AddProperty("style", standsAlone ? Button : $"color:{Accent}");
        }

        foreach (var quote in body.Descendants<QuoteBlock>())
        {
            quote.GetAttributes().AddProperty("style", Quote);
        }

        return $"""
            <!doctype html>
            <html lang="en">
            <head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{encodedSubject}</title></head>
            <body style="margin:0;padding:16px;background:#f4f6f8;color:#1d273b;font:16px/1.5 system-ui,'Segoe UI',Arial,sans-serif">
            <div style="max-width:560px;margin:0 auto;padding:24px;border-radius:8px;background:#ffffff;overflow-wrap:anywhere">
            <p style="margin-top:0;color:{Accent};font-size:18px;font-weight:700">{encodedSiteName}</p>
            {body.ToHtml(pipeline)}</div>
            </body>
            </html>
            """;
    }
}
