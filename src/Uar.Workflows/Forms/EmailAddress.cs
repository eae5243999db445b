using System.Text.RegularExpressions;

namespace Uar.Workflows.Forms;

public static partial class EmailAddress
{
    public const int MostCharacters = 255;

    // The characters %, ! and ? are left out, because mail servers may read them as a route or an encoded word.
    private const string Word = "[A-Za-z0-9_'+=&#$*/^~-]+";
    private const string Label = "[A-Za-z0-9](?:[A-Za-z0-9-]{0,61}[A-Za-z0-9])?";

    /// <summary>Takes one plain ASCII address, without a display name, and gives it trimmed and in lower case.</summary>
    public static bool TryNormalize(string? text, out string address)
    {
        var trimmed = TypedText.Trim(text);
        var valid = trimmed.Length <= MostCharacters && Pattern().IsMatch(trimmed);
        address = valid ? trimmed.ToLowerInvariant() : "";
        return valid;
    }

    [GeneratedRegex($@"^{Word}(?:\.{Word})*@(?:{Label}\.)+(?=[A-Za-z]){Label}\z")]
    private static partial Regex Pattern();
}
