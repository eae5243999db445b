namespace Uar.Core.Platform.Errors;

/// <summary>Checks free text that does not come through a workflow's form.</summary>
public static class UserText
{
    /// <summary>The maximum length of a comment or a reason.</summary>
    public const int LongestComment = 2000;

    /// <summary>The trimmed text, or null when there is none.</summary>
    public static string? Optional(string? text, string field, int longest)
    {
        text = text?.Trim().ReplaceLineEndings("\n");
        if (string.IsNullOrEmpty(text))
        {
            return null;
        }

        if (text.Length > longest)
        {
            throw RefusalException.Invalid(field, $"Use at most {longest} characters; this has {text.Length}.");
        }

        return text.Any(letter => char.IsControl(letter) && letter is not ('\n' or '\t'))
            ? throw RefusalException.Invalid(field, "Remove the control characters from this text.")
            : text;
    }

    public static string Required(string? text, string field, int longest, string whenMissing) =>
        Optional(text, field, longest) ?? throw RefusalException.Invalid(field, whenMissing);

    /// <summary>Parses the name of an enum value, ignoring case. Null for empty text.</summary>
    public static T? Named<T>(string? text, string field)
        where T : struct, Enum => string.IsNullOrEmpty(text) ? null
        : Enum.GetNames<T>().Contains(text, StringComparer.OrdinalIgnoreCase) ? Enum.Parse<T>(text, ignoreCase: true)
        : throw RefusalException.Invalid(field, $"{field} must be one of: {string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()}.");
}
