using System.Text;
using System.Text.Unicode;
using Uar.Core.Errors;

namespace Uar.Core.Rosters;

/// <summary>Turns a file into text. An encoding that the file does not mark is never guessed, because a wrong guess garbles names.</summary>
internal static class TableText
{
    private const string Advice = "Save it as \"CSV UTF-8\", or copy its cells and paste them.";

    // The mark of little-endian UTF-32 starts with that of UTF-16, so it comes first.
    private static readonly Encoding[] Marked =
    [
        new UTF32Encoding(bigEndian: false, byteOrderMark: true, throwOnInvalidCharacters: true),
        new UTF32Encoding(bigEndian: true, byteOrderMark: true, throwOnInvalidCharacters: true),
        new UnicodeEncoding(bigEndian: false, byteOrderMark: true, throwOnInvalidBytes: true),
        new UnicodeEncoding(bigEndian: true, byteOrderMark: true, throwOnInvalidBytes: true),
        new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true),
    ];

    public static string Decode(byte[] file, string field)
    {
        if (file is [0x50, 0x4B, 0x03, 0x04, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            throw RefusalException.Invalid(field, $"This file is a workbook or an archive, not text. {Advice}");
        }

        if (Array.Find(Marked, each => file.AsSpan().StartsWith(each.Preamble)) is { } encoding)
        {
            try
            {
                return encoding.GetString(file.AsSpan(encoding.Preamble.Length));
            }
            catch (DecoderFallbackException)
            {
                throw RefusalException.Invalid(field, $"This file is marked as {encoding.WebName} but is damaged or cut short. {Advice}");
            }
        }

        var text = new char[file.Length];
        Utf8.ToUtf16(file, text, out var read, out var written, replaceInvalidSequences: false);
        return read == file.Length
            ? new string(text, 0, written)
            : throw RefusalException.Invalid(field, $"Line {file.AsSpan(0, read).Count((byte)'\n') + 1} has a letter that is not in UTF-8. {Advice}");
    }
}
