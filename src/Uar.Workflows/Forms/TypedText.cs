using System.Buffers;
using System.Text;

namespace Uar.Workflows.Forms;

/// <summary>Text as people type and paste it.</summary>
internal static class TypedText
{
    private static readonly char[] Blanks =
    [
        .. Enumerable.Range(0, 0x3001).Select(code => (char)code).Where(char.IsWhiteSpace),
        '\u200B', '\u200C', '\u200D', '\u200E', '\u200F', '\u2060', '\uFEFF',
    ];

    /// <summary>Also drops the non-breaking and zero-width spaces that come along with pasted text.</summary>
    public static string Trim(string? text) => text?.Trim(Blanks) ?? "";

    /// <summary>
    /// Also true for line separators, broken surrogate pairs, and bidirectional overrides, which could mislead an approver.
    /// </summary>
    public static bool HasControlCharacter(ReadOnlySpan<char> text, bool allowLayout)
    {
        while (!text.IsEmpty)
        {
            if (Rune.DecodeFromUtf16(text, out var rune, out var length) != OperationStatus.Done
                || (Rune.IsControl(rune) && !(allowLayout && rune.Value is '\n' or '\t'))
                || rune.Value is (>= 0x2028 and <= 0x202E) or (>= 0x2066 and <= 0x2069) or 0xFFFE or 0xFFFF)
            {
                return true;
            }

            text = text[length..];
        }

        return false;
    }
}
