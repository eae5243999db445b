using System.Text.RegularExpressions;

namespace Uar.Tests.Support;

public sealed partial record TestMail(string To, string Subject, string Text, string Html)
{
    /// <summary>The URLs in the text part.</summary>
    public IReadOnlyList<string> Links => [.. Url().Matches(Text).Select(match => match.Value.TrimEnd('.', ',', ')'))];

    /// <summary>The token of the first link that has one.</summary>
    public string Token => Link("token=").Split("token=")[1].Split('&', '#')[0];

    public string Link(string containing) => Links.FirstOrDefault(link => link.Contains(containing, StringComparison.Ordinal))
        ?? throw new InvalidOperationException($"'{Subject}' has no link with '{containing}':\n{Text}");

    public bool Mentions(string text) =>
        Subject.Contains(text, StringComparison.OrdinalIgnoreCase) || Text.Contains(text, StringComparison.OrdinalIgnoreCase);

    [GeneratedRegex(@"https?://[^\s<>""]+")]
    private static partial Regex Url();
}
