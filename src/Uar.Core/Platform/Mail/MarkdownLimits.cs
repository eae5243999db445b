using Uar.Core.Platform.Errors;

namespace Uar.Core.Platform.Mail;

/// <summary>For Markdown that people write: refuses what the library would fail at, or spend seconds on.</summary>
public static class MarkdownLimits
{
    private const int MostOpenBrackets = 500;

    /// <param name="field">The one that a refusal belongs to.</param>
    /// <param name="render">Parses and draws the text.</param>
    public static T Within<T>(string text, string field, Func<T> render)
    {
        try
        {
            return OpensTooManyBrackets(text) ? throw TooDeep(field) : render();
        }
        catch (ArgumentException)
        {
            throw TooDeep(field);
        }
    }

    // The parser looks back over every open bracket at each new one.
    private static bool OpensTooManyBrackets(string text)
    {
        var open = 0;
        return text.Any(letter => (open = letter == '[' ? open + 1 : letter == ']' ? Math.Max(0, open - 1) : open) > MostOpenBrackets);
    }

    private static RefusalException TooDeep(string field) =>
        RefusalException.Invalid(field, "Lists, quotes or brackets are nested too deeply here, or a table is too large.");
}
