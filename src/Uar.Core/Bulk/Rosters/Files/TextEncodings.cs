using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace Uar.Core.Bulk.Rosters.Files;

/// <summary>Turns a file into text. Where that would garble names, it refuses.</summary>
internal static partial class TextEncodings
{
    private const int BytesSampled = 2000;

    private static readonly Encoding LittleEndian = new UnicodeEncoding(bigEndian: false, byteOrderMark: true, throwOnInvalidBytes: true);
    private static readonly Encoding BigEndian = new UnicodeEncoding(bigEndian: true, byteOrderMark: true, throwOnInvalidBytes: true);

    // The mark of little-endian UTF-32 starts with that of UTF-16, so it comes first.
    private static readonly Encoding[] Marked =
    [
        new UTF32Encoding(bigEndian: false, byteOrderMark: true, throwOnInvalidCharacters: true),
        new UTF32Encoding(bigEndian: true, byteOrderMark: true, throwOnInvalidCharacters: true),
        LittleEndian,
        BigEndian,
        new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true),
    ];

    public static (string Text, string? Note) Decode(byte[] file)
    {
        if (Array.Find(Marked, each => file.AsSpan().StartsWith(each.Preamble)) is { } marked)
        {
            return (Strictly(marked, file.AsSpan(marked.Preamble.Length)), null);
        }

        var sample = file[..Math.Min(file.Length, BytesSampled)];
        if (UnmarkedUtf16(sample) is { } wide)
        {
            return (Strictly(wide, file), null);
        }

        if (sample.Count(each => each is < 0x09 or (> 0x0D and < 0x1A)) > 2 + (sample.Length / 25))
        {
            throw RosterFile.Refusal($"This file is neither text nor a workbook. {FileFormats.Advice}");
        }

        return Utf8.IsValid(file)
            ? (Encoding.UTF8.GetString(file), null)
            : (Windows1252(file), "The file is not in UTF-8, so it is read as Windows-1252. Check the names with accents.");
    }

    /// <summary>Every other byte of Latin text is zero, and hardly any between.</summary>
    private static Encoding? UnmarkedUtf16(byte[] sample)
    {
        int Zeros(int side) => sample.Where((each, index) => each == 0 && index % 2 == side).Count();
        var (even, odd) = (Zeros(0), Zeros(1));
        return Math.Max(even, odd) <= Math.Max(sample.Length / 8, Math.Min(even, odd) * 8) ? null : odd > even ? LittleEndian : BigEndian;
    }

    private static string Strictly(Encoding encoding, ReadOnlySpan<byte> bytes)
    {
        try
        {
            return encoding.GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            throw RosterFile.Refusal($"This file is in {encoding.WebName.ToUpperInvariant()}, but damaged or cut short. {FileFormats.Advice}");
        }
    }

    private static string Windows1252(byte[] file)
    {
        if (Foreign().Match(Encoding.Latin1.GetString(file)) is { Success: true } sign)
        {
            var above = file.AsSpan(0, sign.Index);
            var line = Math.Max(above.Count((byte)'\n'), above.Count((byte)'\r')) + 1;
            throw RosterFile.Refusal(
                $"The file's encoding is neither UTF-8 nor Windows-1252 throughout, so line {line} would be garbled. {FileFormats.Advice}");
        }

        return CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(file);
    }

    // In turn: bytes that Windows-1252 lacks; a word of another script; a letter in UTF-8; an accent of DOS or an old Mac in a word.
    [GeneratedRegex(@"[\x81\x8D\x8F\x90\x9D]|[\x80-\xFF-[\xA0]]{5}|[\xC3-\xC5][\x80-\xBF-[\x92\xA0]]|[a-z][\x82-\x84\x86-\x8C\x8E\x9F]")]
    private static partial Regex Foreign();
}
