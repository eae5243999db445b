using System.Globalization;
using System.Text.Json.Nodes;

namespace Uar.Server.Terminal;

/// <summary>Tables for people, and JSON for scripts. Progress goes to standard error, so that it never mixes with either.</summary>
internal sealed class TerminalOutput(bool asJson)
{
    /// <summary>Replaces control and bidirectional characters, so that other people's text cannot manipulate the terminal.</summary>
    public static string Plain(string? text) =>
        string.Concat((text ?? "").Select(
            letter => char.IsControl(letter) || letter is >= '\u202A' and <= '\u202E' or >= '\u2066' and <= '\u2069' ? ' ' : letter));

    public static void Progress(string text) => Console.Error.WriteLine(Plain(text));

    /// <summary>In the reader's own time zone.</summary>
    public static string Time(JsonNode? time, string whenNone = "") =>
        time is null ? whenNone : DateTimeOffset.Parse($"{time}", CultureInfo.InvariantCulture)
            .ToLocalTime().ToString("yyyy-MM-dd HH:mm zzz", CultureInfo.InvariantCulture);

    public void Say(JsonNode json, params string[] lines) =>
        Console.WriteLine(asJson ? json.ToJsonString() : string.Join('\n', lines.Select(Plain)));

    public void Table(List<JsonNode> items, string whenEmpty, params (string Title, Func<JsonNode, object?> Read)[] columns)
    {
        List<string[]> rows =
            [[.. columns.Select(column => column.Title)], .. items.Select(item => columns.Select(column => Plain($"{column.Read(item)}")).ToArray())];
        var widths = columns.Select((_, index) => rows.Max(row => row[index].Length)).ToList();
        Say(
            new JsonArray([.. items.Select(item => item.DeepClone())]),
            items is []
                ? [whenEmpty]
                : [.. rows.Select(row => string.Join("  ", row.Select((cell, index) => cell.PadRight(widths[index]))).TrimEnd())]);
    }
}
