using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace Uar.Workflows.Reading;

/// <summary>Turns untrusted bytes into XML, or says where and why it cannot.</summary>
internal static partial class XmlFile
{
    // Limits the depth, because deeply nested XML costs time and stack to load and read.
    private const int DeepestNesting = 100;

    private static readonly XmlReaderSettings Settings = new() { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null };

    // UTF-32 comes first: its little-endian mark starts like that of UTF-16.
    private static readonly Encoding[] UnicodeEncodings =
    [
        new UTF32Encoding(bigEndian: false, byteOrderMark: true, throwOnInvalidCharacters: true),
        new UTF32Encoding(bigEndian: true, byteOrderMark: true, throwOnInvalidCharacters: true),
        new UnicodeEncoding(bigEndian: false, byteOrderMark: true, throwOnInvalidBytes: true),
        new UnicodeEncoding(bigEndian: true, byteOrderMark: true, throwOnInvalidBytes: true),
    ];

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);

    public static XElement Load(byte[] file)
    {
        var text = Decode(file);
        if (string.IsNullOrWhiteSpace(text))
        {
            throw new UnreadableWorkflowException("The file is empty.");
        }

        try
        {
            RefuseDeepNesting(text);
            using var reader = XmlReader.Create(new StringReader(text), Settings);
            return XElement.Load(reader, LoadOptions.SetLineInfo);
        }
        catch (XmlException error)
        {
            // The parser refuses a DTD without a position, and with advice meant for programmers.
            var dtd = text.IndexOf("<!DOCTYPE", StringComparison.OrdinalIgnoreCase);
            throw error.LineNumber == 0 && dtd >= 0
                ? After(text[..dtd], "The file holds a DTD (<!DOCTYPE>), which is not allowed. Remove it.")
                : new UnreadableWorkflowException(
                    $"The file is not well-formed XML: {error.Message}", error.LineNumber, error.LinePosition);
        }
    }

    private static void RefuseDeepNesting(string text)
    {
        using var reader = XmlReader.Create(new StringReader(text), Settings);
        while (reader.Read())
        {
            if (reader.Depth > DeepestNesting && reader is IXmlLineInfo place)
            {
                throw new UnreadableWorkflowException(
                    $"The file's elements are nested more than {DeepestNesting} deep.", place.LineNumber, place.LinePosition);
            }
        }
    }

    public static string Decode(byte[] file)
    {
        var encoding = EncodingOf(file);
        var content = file.AsSpan(file.AsSpan().StartsWith(encoding.Preamble) ? encoding.Preamble.Length : 0);
        try
        {
            return encoding.GetString(content);
        }
        catch (DecoderFallbackException error)
        {
            var lenient = (Encoding)encoding.Clone();
            lenient.DecoderFallback = DecoderFallback.ReplacementFallback;
            throw After(
                lenient.GetString(content[..Math.Clamp(error.Index, 0, content.Length)]),
                $"The file is not valid {encoding.WebName} text. Save it as UTF-8, or name its encoding in the XML declaration.");
        }
    }

    /// <summary>The first bytes outrank the declaration, which editors leave as it was when they save in another encoding.</summary>
    private static Encoding EncodingOf(byte[] file)
    {
        var wide = Array.Find(
            UnicodeEncodings, each => file.AsSpan().StartsWith(each.Preamble) || file.AsSpan().StartsWith(each.GetBytes("<")));
        if (wide is not null)
        {
            return wide;
        }

        var declaration = DeclaredEncoding().Match(Encoding.Latin1.GetString(file, 0, Math.Min(file.Length, 200)));
        var name = declaration.Groups["name"].Value;
        return !declaration.Success || name.StartsWith("utf", StringComparison.OrdinalIgnoreCase) ? Utf8 : Named(name);
    }

    private static Encoding Named(string name)
    {
        var (writing, reading) = (EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name, writing, reading) ?? Encoding.GetEncoding(name, writing, reading);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new UnreadableWorkflowException($"The file declares the unknown encoding '{name}'. Save it as UTF-8.", 1, 1);
        }
    }

    private static UnreadableWorkflowException After(string before, string message) =>
        new(message, before.AsSpan().Count('\n') + 1, before.Length - before.LastIndexOf('\n'));

    [GeneratedRegex("""^<\?xml[^>]*\sencoding\s*=\s*["'](?<name>[^"']+)["']""")]
    private static partial Regex DeclaredEncoding();
}
