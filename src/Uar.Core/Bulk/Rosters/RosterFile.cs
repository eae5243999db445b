using System.Text;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Bulk.Rosters;

/// <summary>An uploaded file, or pasted cells. Its format is detected from its bytes, never from its name.</summary>
public sealed record RosterFile(string Name, byte[] Bytes)
{
    public const int MostRows = ApiConventions.MostRows;
    public const int MostColumns = 200;
    public const int LongestCell = 2000;
    public const int MostMegabytes = 10;
    public const int MostUnpackedMegabytes = 50;
    public const int MostBytes = MostMegabytes * 1024 * 1024;
    public const int MostUnpackedBytes = MostUnpackedMegabytes * 1024 * 1024;

    /// <summary>The form field that the reader's refusals belong to.</summary>
    public const string Field = "file";

    public static RosterFile Pasted(string text) => new("Pasted list", Encoding.UTF8.GetBytes(text));

    /// <summary>Stops reading as soon as the stream is past the limit.</summary>
    public static RosterFile From(string name, Stream stream) => new(name, ReadAtMost(stream, MostBytes) ?? throw TooLarge());

    internal static RefusalException Refusal(string message) => RefusalException.Invalid(Field, message);

    internal static RefusalException TooLarge() =>
        Refusal($"The file is larger than {MostMegabytes} MB. Split it, or remove unused columns.");

    internal static RefusalException TooWide() =>
        Refusal($"The list has more than {MostColumns} columns. Remove those that are not needed.");

    /// <summary>Null when the stream holds more.</summary>
    internal static byte[]? ReadAtMost(Stream stream, int most)
    {
        using var bytes = new MemoryStream();
        var buffer = new byte[16 * 1024];
        while (stream.Read(buffer) is > 0 and var count)
        {
            if (bytes.Length + count > most)
            {
                return null;
            }

            bytes.Write(buffer, 0, count);
        }

        return bytes.ToArray();
    }
}
