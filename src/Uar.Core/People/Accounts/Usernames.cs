using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Uar.Core.People.Accounts;

/// <summary>Checks and generates logon names that every directory accepts.</summary>
public static partial class Usernames
{
    public const int Longest = 20;

    public const string Rule = "Use up to 20 letters (a to z), digits, dots, hyphens or underscores, with a letter or digit at each end.";

    public static bool IsValid(string name) => name.Length <= Longest && Valid().IsMatch(name);

    /// <summary>The part before the @, without a +tag.</summary>
    public static string Mailbox(string email) => email[..email.LastIndexOf('@')].Split('+')[0];

    public static string Untagged(string email) => Mailbox(email) + email[email.LastIndexOf('@')..];

    /// <summary>Makes a username from the first of the texts that has usable characters.</summary>
    public static string From(params IEnumerable<string> texts) =>
        texts.Select(text => Fit(Unusable().Replace(Unaccented(text), ""), Longest)).FirstOrDefault(name => name.Length > 0) ?? "user";

    public static string Numbered(string name, int number)
    {
        var suffix = number.ToString(CultureInfo.InvariantCulture);
        return Fit(name, Longest - suffix.Length) + suffix;
    }

    private static string Fit(string name, int longest)
    {
        name = name.Trim('.', '-', '_');
        return name[..Math.Min(name.Length, longest)].TrimEnd('.', '-', '_');
    }

    // Decomposing separates most accents from their letters; the letters below have no such form.
    public static string Unaccented(string text) => new StringBuilder(text.ToLowerInvariant().Normalize(NormalizationForm.FormKD))
        .Replace("ß", "ss").Replace("æ", "ae").Replace("œ", "oe").Replace("þ", "th")
        .Replace('ø', 'o').Replace('ł', 'l').Replace('đ', 'd').Replace('ð', 'd').Replace('ı', 'i').ToString();

    [GeneratedRegex(@"\A[a-z0-9]([a-z0-9._-]*[a-z0-9])?\z")]
    private static partial Regex Valid();

    [GeneratedRegex("[^a-z0-9._-]")]
    private static partial Regex Unusable();
}
