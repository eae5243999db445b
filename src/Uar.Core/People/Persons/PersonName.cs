using System.Text.RegularExpressions;

namespace Uar.Core.People.Persons;

/// <summary>A typed name in its parts. Lists and forms often have the family name first, with a comma after it.</summary>
/// <param name="Display">In reading order: "Okafor, Nneka" gives "Nneka Okafor". Any other name stays as it was typed.</param>
/// <param name="Family">Null for a name of one word.</param>
public sealed partial record PersonName(string Display, string? Given, string? Family)
{
    private const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;

    public static PersonName Parse(string typed)
    {
        var parts = typed.Split(',', Tidy);
        var suffixes = parts.Skip(1).Where(part => Suffix().IsMatch(part)).ToList();
        var names = parts.Take(1).Concat(parts.Skip(1).Except(suffixes)).Select(part => part.Split(' ', Tidy).ToList()).ToList();
        foreach (var words in names.Where(words => words.Count > 1 && Suffix().IsMatch(words[^1])))
        {
            suffixes.Insert(0, words[^1]);
            words.RemoveAt(words.Count - 1);
        }

        return names switch
        {
            [var family, var given] =>
                new(string.Join(' ', given.Concat(family).Concat(suffixes)), given[0], string.Join(' ', family)),
            [var words, ..] => new(typed.Trim(), words[0], words.Count > 1 ? words[^1] : null),
            _ => new(typed.Trim(), null, null),
        };
    }

    // Degrees such as MD are case-sensitive, because Md is also a given name.
    [GeneratedRegex(@"\A((?i:jn?r|sn?r|esq|ph\.?d)|II|III|IV|M\.?D|MBA|MSc|BSc)\.?\z")]
    private static partial Regex Suffix();
}
