using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using CsvHelper;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;

namespace Uar.Core.Platform.Exports;

/// <param name="WriteToAsync">Reads the rows as it writes them, so a file of any length takes the same memory.</param>
public sealed record CsvFile(string Name, Func<Stream, Task> WriteToAsync)
{
    public const string ContentType = "text/csv; charset=utf-8";
}

/// <summary>Each column's heading, and how to read its value from a row.</summary>
public sealed class CsvColumns<T> : OrderedDictionary<string, Func<T, object?>>;

/// <summary>Writes rows as CSV that is safe to open in a spreadsheet, and audits the export. The caller must check permission.</summary>
[Scoped]
public sealed class CsvExport(AuditLog audit, SiteSettings site)
{
    /// <summary>Keeps a spreadsheet from running the text as a formula. The roster reader takes the apostrophe off again.</summary>
    public static string Guarded(string text) => text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text;

    /// <param name="name">The file's name, without its ending.</param>
    public async Task<CsvFile> WriteAsync<T>(
        string name, Target target, CsvColumns<T> columns, IAsyncEnumerable<T> rows, CancellationToken ct)
    {
        // Audit before writing, so that an aborted download is recorded too.
        var file = new CsvFile($"{name}.csv", stream => WriteRowsAsync(stream, columns, rows, ct));
        await audit.RecordAloneAsync($"{target.Kind}.exported", target, new { file = file.Name }, ct);
        return file;
    }

    /// <summary>Starts a file to which the caller adds rows piece by piece. The caller must audit the export itself.</summary>
    public CsvRows<T> Open<T>(Stream stream, CsvColumns<T> columns) => new(stream, columns, TextOf);

    private async Task WriteRowsAsync<T>(Stream stream, CsvColumns<T> columns, IAsyncEnumerable<T> rows, CancellationToken ct)
    {
        var csv = Open(stream, columns);
        await foreach (var row in rows.WithCancellation(ct))
        {
            await csv.AddAsync([row]);
        }

        await csv.FinishAsync();
    }

    private string TextOf(object? value) => value switch
    {
        string text => Guarded(text),
        DateTimeOffset time => TimeZoneInfo.ConvertTime(time, site.TimeZone).ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),
        DateOnly day => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        _ => TextOf(value?.ToString() ?? ""),
    };
}

/// <summary>One file, while it is being written. Its stream stays open.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The writer holds only a buffer, which a broken-off file must not flush.")]
public sealed class CsvRows<T>(Stream stream, CsvColumns<T> columns, Func<object?, string> textOf)
{
    private const int BufferSize = 16 * 1024;

    private CsvWriter? _csv;

    public async Task AddAsync(IEnumerable<T> rows)
    {
        if (_csv is null)
        {
            // Without the byte-order mark, Excel reads accents in a local code page.
            var text = new StreamWriter(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: true), BufferSize, leaveOpen: true);
            await WriteLineAsync(_csv = new CsvWriter(text, CultureInfo.InvariantCulture), columns.Keys);
        }

        foreach (var row in rows)
        {
            await WriteLineAsync(_csv, columns.Values.Select(read => read(row)));
        }
    }

    public async Task FinishAsync()
    {
        await AddAsync([]);
        await _csv!.DisposeAsync();
    }

    private async Task WriteLineAsync(CsvWriter csv, IEnumerable<object?> values)
    {
        foreach (var value in values)
        {
            // Always quoted: a spreadsheet that splits at semicolons would otherwise start a new cell, and a formula, inside the text.
            csv.WriteField(textOf(value), shouldQuote: true);
        }

        await csv.NextRecordAsync();
    }
}
