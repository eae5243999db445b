using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Uar.Core.Platform.Errors;

namespace Uar.Portal.Importing.Sponsored;

/// <summary>One document of an export, or a piece of text that could not be read as one.</summary>
/// <param name="Place">File and line, and the position in a line that holds several.</param>
public sealed record ExportEntry(string Place, ExportDocument? Document, string? Fault = null);

/// <summary>Splits what <c>mongoexport</c> wrote into documents. After a damaged one it carries on at the next.</summary>
public sealed record ExportFile(string Name, byte[] Bytes)
{
    public const int MostBytes = 256 * 1024 * 1024;

    private const string Advice = "Give the JSON that mongoexport writes.";

    private static readonly JsonReaderOptions Lenient = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    /// <exception cref="RefusalException">The file holds something, but not one document.</exception>
    public List<ExportEntry> Read()
    {
        var text = Encoding.UTF8.GetBytes(Decode().Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n'));
        var entries = new List<ExportEntry>();
        var (at, line, lineStart, inLine, inArray) = (0, 1, 0, 0, false);
        while (at < text.Length)
        {
            var next = at + 1;
            if (text.AsSpan(at).StartsWith("\uFEFF"u8))
            {
                // Concatenated files can have a byte order mark in the middle.
                next = at + 3;
            }
            else if (text[at] is (byte)'[' or (byte)']')
            {
                inArray = text[at] == '[';
            }
            else if (!" \t\n,\u001A"u8.Contains(text[at]))
            {
                var place = ++inLine == 1 ? $"{Name} line {line}" : $"{Name} line {line} document {inLine}";
                entries.Add(ReadOne(text.AsSpan(at), place, out var length));
                next = length > 0 ? at + length : NextDocument(text, at, indent: at - lineStart);
                inArray &= next < text.Length || length > 0;
            }

            if (text.AsSpan(at..next) is var passed && passed.LastIndexOf((byte)'\n') is >= 0 and var lastBreak)
            {
                (line, lineStart, inLine) = (line + passed.Count((byte)'\n'), at + lastBreak + 1, 0);
            }

            at = next;
        }

        if (inArray)
        {
            entries.Add(new($"{Name} line {line}", null, "The array does not end, so the file may be cut short."));
        }

        return entries is [var first, ..] && entries.TrueForAll(entry => entry.Document is null)
            ? throw Refuse($"{Name} holds no document that can be read. {first.Place}: {first.Fault} {Advice}")
            : entries;
    }

    /// <param name="length">0 when the document's end cannot be found.</param>
    private static ExportEntry ReadOne(ReadOnlySpan<byte> text, string place, out int length)
    {
        length = 0;
        if (text[0] != '{')
        {
            return new(place, null, "This is not a JSON document.");
        }

        try
        {
            var reader = new Utf8JsonReader(text, Lenient);
            var element = JsonElement.ParseValue(ref reader);
            length = (int)reader.BytesConsumed;
            return new(place, ExportDocument.Of(element));
        }
        catch (JsonException)
        {
            return new(place, null, "The JSON is damaged or cut short. The rest of its line was not read.");
        }
        catch (InvalidOperationException)
        {
            return new(place, null, "A text holds half of a \\u escape pair.");
        }
    }

    /// <summary>Where to resume after a damaged document: the next line that opens a document or array and is indented no deeper.</summary>
    private static int NextDocument(byte[] text, int at, int indent)
    {
        while (Array.IndexOf(text, (byte)'\n', at) is >= 0 and var end)
        {
            at = end + 1;
            if (text.AsSpan(at).IndexOfAnyExcept(" \t,"u8) is >= 0 and var depth
                && depth <= indent && text[at + depth] is (byte)'{' or (byte)'[')
            {
                return at;
            }
        }

        return text.Length;
    }

    private static RefusalException Refuse(string message) => new(RefusalKind.Invalid, message);

    private string Decode()
    {
        var unmarked = Bytes switch
        {
            [0x1F, 0x8B, ..] or [0x50, 0x4B, 0x03, 0x04, ..] => throw Refuse($"{Name} is an archive. Unpack it first."),
            [0x25, 0x50, 0x44, 0x46, ..] => throw Refuse($"{Name} is a PDF. {Advice}"),
            [_, _, _, 0, 0x07 or 0x02, (byte)'_', (byte)'i', (byte)'d', 0, ..] =>
                throw Refuse($"{Name} is BSON, as mongodump writes it. Turn it into JSON with bsondump."),
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        };
        using var reader = new StreamReader(new MemoryStream(Bytes), unmarked, detectEncodingFromByteOrderMarks: true);
        var text = reader.ReadToEnd();

        // An incomplete last character is a truncated file, which the JSON reader reports. Any other invalid byte would garble a name.
        if (reader.CurrentEncoding is UTF8Encoding && !Utf8.IsValid(Bytes)
            && Utf8.ToUtf16(Bytes, new char[Bytes.Length], out var read, out _, false, isFinalBlock: false) == OperationStatus.InvalidData)
        {
            throw Refuse($"{Name} line {Bytes.AsSpan(0, read).Count((byte)'\n') + 1}: a letter is not in UTF-8. "
                + "Export it again with mongoexport --out, or save it as UTF-8.");
        }

        return text;
    }
}
