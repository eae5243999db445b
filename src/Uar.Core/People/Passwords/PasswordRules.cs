namespace Uar.Core.People.Passwords;

/// <summary>Uar's minimum rules for a password. The directory may ask for more.</summary>
public static class PasswordRules
{
    public const int Shortest = 12;
    public const int Longest = 128;

    public const string Summary = "At least 12 characters, with a lower-case letter, a capital, a digit and a symbol.";

    public static IReadOnlyList<string> Problems(string password)
    {
        (bool Broken, string Message)[] rules =
        [
            (password.Length < Shortest, $"Use at least {Shortest} characters."),
            (password.Length > Longest, $"Use at most {Longest} characters."),
            (!password.Any(char.IsLower), "Add a lower-case letter."),
            (!password.Any(char.IsUpper), "Add a capital letter."),
            (!password.Any(char.IsDigit), "Add a digit."),
            (!password.Any(letter => char.IsPunctuation(letter) || char.IsSymbol(letter)), "Add a symbol, such as ! or #."),
            (password.Any(char.IsControl), "Remove tabs, line breaks and other control characters."),
        ];
        return [.. rules.Where(rule => rule.Broken).Select(rule => rule.Message)];
    }
}
