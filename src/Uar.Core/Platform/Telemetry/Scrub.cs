using System.Text.RegularExpressions;

namespace Uar.Core.Platform.Telemetry;

/// <summary>Takes links' tokens out of what browsers report.</summary>
public static partial class Scrub
{
    public static string Url(string url) => Text(url.Split('?', '#')[0]);

    /// <summary>A parameter ends at a colon, so that a stack keeps its line numbers.</summary>
    public static string Text(string text) => Token().Replace(Parameter().Replace(text, ""), "[token]");

    [GeneratedRegex("""[?#&][^\s"'<>():]*=[^\s"'<>():]*""", RegexOptions.NonBacktracking)]
    private static partial Regex Parameter();

    [GeneratedRegex("[0-9a-f]{64,}", RegexOptions.NonBacktracking)]
    private static partial Regex Token();
}
