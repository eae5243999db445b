using Uar.Core.Platform.Errors;

namespace Uar.Core.Platform.Mail;

/// <summary>Guards the rendering of user-written Markdown: refuses text that Markdig would fail at, or spend seconds on.</summary>
public static class MarkdownLimits
{
    private const int MostOpenBrackets = 500;

    /// <param name="field">The form field to name in a refusal.</param>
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

    // Markdig rescans all open brackets at each new one, which takes quadratic time.
    private static bool OpensTooManyBrackets(string text)
    {
        var open = 0;
        return text.Any(letter => (open = letter == '[' ? open + 1 : letter == ']' ? Math.Max(0, open - 1) : open) > MostOpenBrackets);
    }

    private static RefusalException TooDeep(string field) =>
        RefusalException.Invalid(field, "Lists, quotes or brackets are nested too deeply here, or a table is too large.");
}
