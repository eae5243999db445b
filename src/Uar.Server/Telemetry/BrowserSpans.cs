using System.Globalization;
using System.Text.Json.Serialization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Telemetry;

namespace Uar.Server.Telemetry;

/// <summary>The part of OTLP's JSON that is taken from a browser. Whatever is not named here, its resource included, is dropped.</summary>
[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
public sealed record BrowserSpans(IReadOnlyList<BrowserResourceSpans?>? ResourceSpans)
{
    private const int MostSpans = 100;

    /// <summary>The spans, checked and without queries.</summary>
    public List<BrowserSpan> Cleaned()
    {
        var spans = (ResourceSpans ?? []).SelectMany(resource => resource?.ScopeSpans ?? [])
            .SelectMany(scope => scope?.Spans ?? []).ToList();
        return spans.Count is 0 or > MostSpans
            ? throw RefusalException.Invalid("resourceSpans", $"Send 1 to {MostSpans} spans at a time.")
            : spans.ConvertAll(span => span?.Cleaned()
                ?? throw RefusalException.Invalid(
                    "resourceSpans", "Each span needs a name, ids in hex, and its start and end in nanoseconds."));
    }
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
public sealed record BrowserResourceSpans(IReadOnlyList<BrowserScopeSpans?>? ScopeSpans);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
public sealed record BrowserScopeSpans(IReadOnlyList<BrowserSpan?>? Spans);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
public sealed record BrowserSpanStatus(int Code);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
public sealed record BrowserSpan(
    string? TraceId,
    string? SpanId,
    string? ParentSpanId,
    string? Name,
    int Kind,
    string? StartTimeUnixNano,
    string? EndTimeUnixNano,
    IReadOnlyList<OtlpKeyValue?>? Attributes,
    BrowserSpanStatus? Status)
{
    /// <summary>The span with its name and attributes scrubbed; null for one that a collector would refuse.</summary>
    public BrowserSpan? Cleaned() =>
        IsHex(TraceId, 32) && IsHex(SpanId, 16) && (ParentSpanId is null || IsHex(ParentSpanId, 16))
        && Name is { Length: > 0 } && IsTime(StartTimeUnixNano) && IsTime(EndTimeUnixNano)
            ? this with
            {
                Name = Scrub.Text(Name),
                Attributes = [.. (Attributes ?? []).Select(each => each?.Cleaned()).OfType<OtlpKeyValue>()],
            }
            : null;

    private static bool IsHex(string? id, int length) => id?.Length == length && id.All(char.IsAsciiHexDigit);

    private static bool IsTime(string? text) => ulong.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out _);
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
public sealed record OtlpValue(string? StringValue = null, long? IntValue = null, double? DoubleValue = null, bool? BoolValue = null);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
public sealed record OtlpKeyValue(string? Key, OtlpValue? Value)
{
    public OtlpKeyValue? Cleaned() => (Key, Value) switch
    {
        (null or "url.query" or "url.fragment", _) or (_, null) => null,
        ({ } key, { StringValue: { } text }) =>
            new(key, new(key.Contains("url", StringComparison.Ordinal) ? Scrub.Url(text) : Scrub.Text(text))),
        _ => this,
    };
}
