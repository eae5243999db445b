using System.Security.Cryptography;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;

namespace Uar.Core.Platform.Mail;

/// <summary>
/// Hides personal links from a template's Liquid, which could leak them into another site's URL or into the subject, which staff can read.
/// Liquid gets random placeholders, and only a link whose whole URL is a placeholder gets the real URL back.
/// </summary>
internal sealed class LinkMasks
{
    private static readonly string[] Personal = ["link", "statusLink"];

    private readonly Dictionary<string, (string Variable, string Address)> _byMask = [];

    public IReadOnlyDictionary<string, object?> Cover(IReadOnlyDictionary<string, object?> variables)
    {
        var covered = variables.ToDictionary();
        foreach (var variable in Personal)
        {
            if (variables.GetValueOrDefault(variable) is string address)
            {
                var mask = RandomNumberGenerator.GetHexString(32, lowercase: true);
                (covered[variable], _byMask[mask]) = (mask, (variable, address));
            }
        }

        return covered;
    }

    public void Uncover(MarkdownDocument body)
    {
        foreach (var link in body.Descendants<LinkInline>())
        {
            link.Url = _byMask.TryGetValue(link.Url ?? "", out var personal) ? personal.Address : link.Url;
        }
    }

    /// <summary>The name of a link variable whose placeholder is still in the text, because it was not a link's whole URL.</summary>
    public string? MisplacedIn(string text) =>
        _byMask.FirstOrDefault(pair => text.Contains(pair.Key, StringComparison.Ordinal)).Value.Variable;

    public string ReplaceMisplaced(string text, string with) =>
        _byMask.Keys.Aggregate(text, (result, mask) => result.Replace(mask, with, StringComparison.Ordinal));
}
