using System.Text;
using System.Text.RegularExpressions;

namespace Uar.Core.Bulk.Rosters.Files;

/// <summary>Reduces a cell's text to what a person sees in a spreadsheet.</summary>
internal static partial class CellText
{
    public static string Clean(string cell)
    {
        if (cell.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            // Passing through UTF-8 replaces half a surrogate pair, which Normalize would throw at, as it does at U+FFFE.
            cell = Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(cell)).Replace('\uFFFE', '\uFFFD').ReplaceLineEndings("\n");
            cell = Invisible().Replace(Space().Replace(cell, " "), "").Normalize();
        }

        return cell.Trim() switch
        {
            // Removes the apostrophe that keeps a spreadsheet from running text as a formula. Uar's own downloads add it.
            ['\'', .. var guarded] when guarded.TrimStart() is ['=' or '+' or '-' or '@', ..] => Clean(guarded),

            // Exports write ="007" to keep leading zeros.
            ['=', '"', .. var text, '"'] when !text.Contains('"', StringComparison.Ordinal) => text.Trim(),
            var plain => plain,
        };
    }

    [GeneratedRegex(@"[\p{Zs}\t\v]")]
    private static partial Regex Space();

    // Zero-width joiners are kept between two non-ASCII characters, because Persian names and emoji need them.
    [GeneratedRegex(
        @"\e\[[0-9;]*m|[\p{Cc}\p{Cf}-[\n\u200C\u200D]]|(?<!\P{IsBasicLatin})[\u200C\u200D]+|[\u200C\u200D]+(?!\P{IsBasicLatin})")]
    private static partial Regex Invisible();
}
