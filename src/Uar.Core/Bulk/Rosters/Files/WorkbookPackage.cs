using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Bulk.Rosters.Files;

/// <summary>Unpacks a workbook within the limit, so that the library reads only bytes that were counted.</summary>
internal static partial class WorkbookPackage
{
    /// <summary>The placeholder for a cell whose formula was saved without a value.</summary>
    public const string Uncalculated = "#UNCALCULATED!";

    private const string MainPart = "xl/workbook.xml";
    private const int MostParts = 2000;

    public static (MemoryStream Package, bool CountsFrom1904) Unpack(byte[] file)
    {
        using var source = new ZipArchive(new MemoryStream(file));
        var parts = source.Entries.Where(entry => PathOf(entry).StartsWith("xl/", StringComparison.Ordinal)
            && Path.GetExtension(PathOf(entry)) is ".xml" or ".rels").ToList();
        if (!parts.Exists(part => PathOf(part) == MainPart))
        {
            throw RosterFile.Refusal(
                $"This file is a zip archive or another kind of document, such as .ods or .docx. {FileFormats.Advice}");
        }

        if (parts.Count > MostParts)
        {
            throw RosterFile.Refusal("This workbook has too many sheets. Copy the list to a new one.");
        }

        var (package, room, countsFrom1904) = (new MemoryStream(), RosterFile.MostUnpackedBytes, false);
        using (var target = new ZipArchive(package, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var part in parts)
            {
                using var packed = part.Open();
                var bytes = RosterFile.ReadAtMost(packed, room) ?? throw TooLarge();
                room -= bytes.Length;
                countsFrom1904 |= PathOf(part) == MainPart && Date1904().IsMatch(Encoding.Latin1.GetString(bytes));
                using var copy = target.CreateEntry(part.FullName, CompressionLevel.NoCompression).Open();
                copy.Write(PathOf(part).StartsWith("xl/worksheets/", StringComparison.Ordinal) ? WithVisibleErrors(bytes) : bytes);
            }
        }

        return (package, countsFrom1904);
    }

    public static RefusalException TooLarge() => RosterFile.Refusal(
        $"This workbook unpacks to more than {RosterFile.MostUnpackedMegabytes} MB. Copy the list to a new workbook, or save it as CSV.");

    private static string PathOf(ZipArchiveEntry entry) => entry.FullName.Replace('\\', '/').ToLowerInvariant();

    /// <summary>The library reads a failed or uncalculated formula as an empty cell, and a lost end date would go unnoticed.</summary>
    private static byte[] WithVisibleErrors(byte[] sheet)
    {
        if (sheet.AsSpan().IndexOf(" t=\"e\""u8) < 0 && sheet.AsSpan().IndexOf("</f>"u8) < 0)
        {
            return sheet;
        }

        var xml = ErrorCell().Replace(Encoding.Latin1.GetString(sheet), "$1 t=\"str\"");
        return Encoding.Latin1.GetBytes(FormulaWithoutValue().Replace(xml, $"$1<v>{Uncalculated}</v></c>"));
    }

    [GeneratedRegex("""date1904=["'](?:1|true)""")]
    private static partial Regex Date1904();

    [GeneratedRegex("(<c\\b[^<>]*) t=\"e\"")]
    private static partial Regex ErrorCell();

    // A cell of the type "str" may rightly be empty.
    [GeneratedRegex("""(<c\b(?![^<>]* t="str")[^<>]*>)<f\b[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>""")]
    private static partial Regex FormulaWithoutValue();
}
