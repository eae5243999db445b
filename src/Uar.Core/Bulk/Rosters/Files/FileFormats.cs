using System.Text;
using System.Text.Unicode;

namespace Uar.Core.Bulk.Rosters.Files;

/// <summary>Tells a file's format by its first bytes, and names those that cannot be read.</summary>
internal static class FileFormats
{
    public const string Advice = "Save the list as .xlsx or \"CSV UTF-8\", or copy its cells and paste them.";

    // What Excel saves as plain "CSV" in the Americas and western Europe.
    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>The sheets that hold anything: at least one.</summary>
    /// <param name="fit">How well some first rows fit what is expected. It helps to find the separator.</param>
    public static IReadOnlyList<Sheet> Read(byte[] file, Func<IReadOnlyList<SheetRow>, int> fit)
    {
        var sheets = file switch
        {
            { Length: > RosterFile.MostBytes } => throw RosterFile.TooLarge(),
            [0x50, 0x4B, 0x03, 0x04, ..] => Workbook.Read(file),
            _ when Objection(file) is { } objection => throw RosterFile.Refusal(objection),
            _ => [ReadText(file, fit)],
        };
        return sheets.FindAll(sheet => sheet.Rows.Count > 0) is { Count: > 0 } filled
            ? filled
            : throw RosterFile.Refusal("The file is empty. It needs a header row, and the list below it.");
    }

    private static Sheet ReadText(byte[] file, Func<IReadOnlyList<SheetRow>, int> fit)
    {
        using var reader = new StreamReader(new MemoryStream(file), Utf8.IsValid(file) ? Encoding.UTF8 : Windows1252);
        var text = reader.ReadToEnd();
        if (text.AsSpan().Count('\0') > text.Length / 100 + 2)
        {
            throw RosterFile.Refusal($"This file is neither a workbook nor text in an encoding that Uar reads. {Advice}");
        }

        var start = text.AsSpan().TrimStart();
        foreach (var tag in (string[])["<!doctype", "<html", "<?xml", "<table", "<meta", "<head"])
        {
            if (start.StartsWith(tag, StringComparison.OrdinalIgnoreCase))
            {
                throw RosterFile.Refusal($"This file is a web page or XML, whatever its name says. {Advice}");
            }
        }

        var note = "The file is not in UTF-8, so it is read as Windows-1252. Check the names with accents.";
        return DelimitedText.Read(text, fit) with { Note = reader.CurrentEncoding == Windows1252 ? note : null };
    }

    private static string? Objection(ReadOnlySpan<byte> file) => file switch
    {
        [(byte)'%', (byte)'P', (byte)'D', (byte)'F', ..] => $"This file is a PDF, not a spreadsheet. {Advice}",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => file.IndexOf(Encoding.Unicode.GetBytes("EncryptedPackage")) >= 0
            ? "This workbook is protected by a password. Save a copy without one, or copy its cells and paste them."
            : $"This file is in an old Office format, such as .xls. {Advice}",
        [0x89, (byte)'P', (byte)'N', (byte)'G', ..] or [0xFF, 0xD8, 0xFF, ..] => $"This file is a picture, not a spreadsheet. {Advice}",
        [0x1F, 0x8B, ..] => "This file is a compressed archive. Unpack it first.",
        _ => file.StartsWith(@"{\rtf"u8) ? $"This file is a text document (RTF), not a spreadsheet. {Advice}" : null,
    };
}
