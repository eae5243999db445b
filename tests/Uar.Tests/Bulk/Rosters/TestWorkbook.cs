using System.Globalization;
using System.IO.Compression;
using System.Security;
using System.Text;
using Uar.Core.Bulk.Rosters.Files;

namespace Uar.Tests.Bulk.Rosters;

/// <summary>Writes an xlsx file with the parts that Excel writes. A cell is a text, a number, a day, or <see cref="Raw"/>.</summary>
internal sealed class TestWorkbook
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private readonly List<(string Name, bool IsHidden, string Xml)> _sheets = [];
    private readonly OrderedDictionary<string, int> _texts = [];

    public bool CountsFrom1904 { get; init; }

    /// <summary>As libraries write it, without the table of shared texts.</summary>
    public bool HasInlineTexts { get; init; }

    public static byte[] Of(IEnumerable<IEnumerable<object?>> rows) => new TestWorkbook().Sheet("List", rows).ToBytes();

    public static byte[] Zip(params IEnumerable<(string Path, string Text)> parts)
    {
        using var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            foreach (var (path, text) in parts)
            {
                using var part = zip.CreateEntry(path, CompressionLevel.Fastest).Open();
                part.Write(Encoding.UTF8.GetBytes(text));
            }
        }

        return file.ToArray();
    }

    /// <param name="merged">A range such as C2:C4.</param>
    public TestWorkbook Sheet(
        string name, IEnumerable<IEnumerable<object?>> rows, bool isHidden = false, string? merged = null, int hiddenRow = 0)
    {
        var data = string.Concat(rows.Select((cells, above) => $"<row r=\"{above + 1}\"{(above + 1 == hiddenRow ? " hidden=\"1\"" : "")}>"
            + string.Concat(cells.Select((cell, column) => Cell($"{(char)('A' + column)}{above + 1}", cell))) + "</row>"));
        var merges = merged is null ? "" : $"<mergeCells><mergeCell ref=\"{merged}\"/></mergeCells>";
        _sheets.Add((name, isHidden, $"<worksheet xmlns=\"{Main}\"><sheetData>{data}</sheetData>{merges}</worksheet>"));
        return this;
    }

    public byte[] ToBytes() => Zip(Parts());

    public List<(string Path, string Text)> Parts()
    {
        const string Package = "http://schemas.openxmlformats.org/package/2006";
        const string Type = "application/vnd.openxmlformats-officedocument.spreadsheetml";
        var sheets = string.Concat(_sheets.Select((sheet, index) =>
            $"<sheet name=\"{sheet.Name}\" sheetId=\"{index + 1}\" state=\"{(sheet.IsHidden ? "hidden" : "visible")}\" r:id=\"r{index}\"/>"));
        List<(string Kind, string Path, string Xml)> inner =
        [
            .. _sheets.Select((sheet, index) => ("worksheet", $"worksheets/sheet{index + 1}.xml", sheet.Xml)),
            ("sharedStrings", "sharedStrings.xml", $"<sst xmlns=\"{Main}\">{string.Concat(_texts.Keys.Select(text => $"<si>{Text(text)}</si>"))}</sst>"),
            ("styles", "styles.xml", $"""
                <styleSheet xmlns="{Main}"><numFmts><numFmt numFmtId="164" formatCode="000000"/></numFmts>
                <cellXfs><xf numFmtId="0"/><xf numFmtId="14" applyNumberFormat="1"/><xf numFmtId="164" applyNumberFormat="1"/></cellXfs></styleSheet>
                """),
        ];
        var types = inner.Select(part => $"<Override PartName=\"/xl/{part.Path}\" ContentType=\"{Type}.{part.Kind}+xml\"/>");
        var links = inner.Select(
            (part, index) => $"<Relationship Id=\"r{index}\" Type=\"{Relations}/{part.Kind}\" Target=\"{part.Path}\"/>");
        return
        [
            ("[Content_Types].xml", $"""
                <Types xmlns="{Package}/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
                <Override PartName="/xl/workbook.xml" ContentType="{Type}.sheet.main+xml"/>{string.Concat(types)}</Types>
                """),
            ("_rels/.rels", $"""
                <Relationships xmlns="{Package}/relationships"><Relationship Id="r0" Type="{Relations}/officeDocument" Target="xl/workbook.xml"/></Relationships>
                """),
            ("xl/workbook.xml", $"""
                <workbook xmlns="{Main}" xmlns:r="{Relations}"><workbookPr date1904="{(CountsFrom1904 ? 1 : 0)}"/><sheets>{sheets}</sheets></workbook>
                """),
            ("xl/_rels/workbook.xml.rels", $"<Relationships xmlns=\"{Package}/relationships\">{string.Concat(links)}</Relationships>"),
            .. inner.Select(part => ($"xl/{part.Path}", part.Xml)),
        ];
    }

    private static string Text(string text) => $"<t xml:space=\"preserve\">{SecurityElement.Escape(text)}</t>";

    private string Cell(string place, object? cell) => cell switch
    {
        null or "" => "",
        Raw raw => $"<c r=\"{place}\"{raw.Attributes}>{raw.Content}</c>",
        string text when HasInlineTexts => $"<c r=\"{place}\" t=\"inlineStr\"><is>{Text(text)}</is></c>",
        string text => $"<c r=\"{place}\" t=\"s\"><v>{(_texts.TryAdd(text, _texts.Count) ? _texts.Count - 1 : _texts[text])}</v></c>",
        DateOnly day =>
            $"<c r=\"{place}\" s=\"1\"><v>{day.DayNumber - new DateOnly(1899, 12, 30).DayNumber - (CountsFrom1904 ? 1462 : 0)}</v></c>",
        _ => $"<c r=\"{place}\"><v>{Convert.ToString(cell, CultureInfo.InvariantCulture)}</v></c>",
    };

    /// <summary>A cell's own XML. The style 2 shows six digits.</summary>
    public sealed record Raw(string Attributes, string Content);
}
