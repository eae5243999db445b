using System.Text.RegularExpressions;

namespace Uar.Core.Platform.Telemetry;

/// <summary>Removes URL parameters and link tokens from the reports that browsers send.</summary>
public static partial class Scrub
{
    public static string Url(string url) => Text(url.Split('?', '#')[0]);

    /// <summary>Removes parameters and tokens. A parameter ends at a colon, so that a stack trace keeps its line numbers.</summary>
    public static string Text(string text) => Token().Replace(Parameter().Replace(text, ""), "[token]");

    [GeneratedRegex("""[?#&][^\s"'<>():]*=[^\s"'<>():]*""", RegexOptions.NonBacktracking)]
    private static partial Regex Parameter();

    [GeneratedRegex("[0-9a-f]{64,}", RegexOptions.NonBacktracking)]
    private static partial Regex Token();
}
