using System.Text;
using System.Text.Json.Nodes;

namespace Uar.Connectors.Slack;

/// <summary>Block Kit parts that are within Slack's limits, and in which text is never read as markup or as a mention.</summary>
internal static class Blocks
{
    private const int LongestSection = 3000;
    private const int LongestField = 2000;
    private const int MostFields = 10;
    private const int LongestHeader = 150;
    private const int LongestLabel = 75;

    /// <param name="summary">What a notification shows.</param>
    public static JsonObject Message(string summary, IEnumerable<JsonNode> blocks) => new()
    {
        ["text"] = Escape(summary, LongestSection),
        ["mrkdwn"] = false,
        ["parse"] = "none",
        ["unfurl_links"] = false,
        ["blocks"] = new JsonArray([.. blocks]),
    };

    public static JsonObject Header(string text) => new() { ["type"] = "header", ["text"] = Plain(text, LongestHeader) };

    public static JsonObject Section(string text) => new() { ["type"] = "section", ["text"] = Plain(text, LongestSection) };

    public static JsonObject Fields(IEnumerable<string> texts) => new()
    {
        ["type"] = "section",
        ["fields"] = new JsonArray([.. texts.Take(MostFields).Select(text => Plain(text, LongestField))]),
    };

    /// <summary>The only markup that we send, so neither argument may come from a user.</summary>
    public static JsonObject Link(string url, string label) => new()
    {
        ["type"] = "section",
        ["text"] = new JsonObject { ["type"] = "mrkdwn", ["text"] = $"<{url}|{label}>", ["verbatim"] = true },
    };

    public static JsonObject Actions(params JsonNode[] buttons) => new() { ["type"] = "actions", ["elements"] = new JsonArray(buttons) };

    public static JsonObject Button(string label, string action, string value, string style) => new()
    {
        ["type"] = "button",
        ["text"] = Plain(label, LongestLabel),
        ["action_id"] = action,
        ["value"] = value,
        ["style"] = style,
    };

    public static JsonObject Plain(string text, int longest) =>
        new() { ["type"] = "plain_text", ["text"] = Escape(text, longest), ["emoji"] = false };

    /// <summary>Escapes the text and cuts it to the limit, without splitting an entity or a surrogate pair.</summary>
    private static string Escape(string text, int longest)
    {
        var escaped = new StringBuilder();
        var fitsWithEllipsis = 0;
        foreach (var letter in text.EnumerateRunes())
        {
            escaped.Append(letter.Value switch { '&' => "&amp;", '<' => "&lt;", '>' => "&gt;", _ => letter.ToString() });
            if (escaped.Length > longest)
            {
                return escaped.ToString(0, fitsWithEllipsis) + "…";
            }

            fitsWithEllipsis = escaped.Length < longest ? escaped.Length : fitsWithEllipsis;
        }

        return escaped.ToString();
    }
}
