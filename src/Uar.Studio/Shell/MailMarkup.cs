using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Html;

namespace Uar.Studio.Shell;

/// <summary>
/// A mail's HTML, rebuilt to stand inside a page. Only plain elements, web links and freshly encoded text come out, so nothing in a
/// mail can run or load, and its inline styles never meet the content security policy.
/// </summary>
public static partial class MailMarkup
{
    private static readonly HashSet<string> Plain =
        ["p", "br", "hr", "strong", "em", "code", "pre", "ul", "ol", "li", "blockquote", "h2", "h3", "table", "tr", "th", "td"];

    public static HtmlString Of(string html)
    {
        var body = html[Math.Max(0, html.IndexOf("<body", StringComparison.Ordinal))..];
        var rebuilt = new StringBuilder();
        foreach (Match piece in Piece().Matches(body))
        {
            var (slash, name) = (piece.Groups["slash"].Value, piece.Groups["name"].Value);
            rebuilt.Append(name switch
            {
                "" => Recode(piece.Value),
                "a" => slash == "" ? Link(piece.Value) : "</a>",
                _ => Plain.Contains(name) ? $"<{slash}{name}>" : "",
            });
        }

        return new HtmlString(rebuilt.ToString());
    }

    private static string Recode(string text) => WebUtility.HtmlEncode(WebUtility.HtmlDecode(text));

    private static string Link(string tag)
    {
        var look = tag.Contains("inline-block", StringComparison.Ordinal) ? " class=\"btn btn-primary\"" : "";
        return WebAddress().Match(tag) is { Success: true } address ? $"<a href=\"{Recode(address.Groups[1].Value)}\"{look}>" : "<a>";
    }

    [GeneratedRegex("<(?<slash>/?)(?<name>[a-zA-Z][a-zA-Z0-9]*)[^<>]*>|[^<]+|<")]
    private static partial Regex Piece();

    [GeneratedRegex(" href=\"(https?://[^\"]+)\"")]
    private static partial Regex WebAddress();
}
