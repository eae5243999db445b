using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace Uar.Benchmarks.Speed;

internal static partial class FormScripts
{
    /// <summary>The total size of the page's scripts and everything that they import, each gzipped separately.</summary>
    public static async Task<long> GzipBytesAsync(HttpClient client, string path)
    {
        var page = new Uri(client.BaseAddress!, path);
        var scripts = ScriptTag().Matches(await client.GetStringAsync(page)).Select(tag => new Uri(page, tag.Groups[1].Value)).ToList();
        var bytes = 0L;
        for (var next = 0; next < scripts.Count; next++)
        {
            var (address, text) = (scripts[next], await client.GetStringAsync(scripts[next]));
            scripts.AddRange([.. Import().Matches(text).Select(import => new Uri(address, import.Groups[1].Value)).Except(scripts)]);
            bytes += text.Length > 0 ? GzipBytes(text) : throw new InvalidOperationException($"{address} is empty.");
        }

        return bytes > 0 ? bytes : throw new InvalidOperationException($"{path} names no script.");
    }

    private static long GzipBytes(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        return packed.Length;
    }

    [GeneratedRegex("<script[^>]* src=\"([^\"]+)\"")]
    private static partial Regex ScriptTag();

    [GeneratedRegex(@"\b(?:from|import)\s*\(?""(\.{0,2}/[^""]+\.js)""")]
    private static partial Regex Import();
}
