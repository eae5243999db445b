using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Telemetry;

public sealed record Span(
    string Trace, string Id, string Parent, string Name, Dictionary<string, string> Attributes, Dictionary<string, string> Resource);

/// <summary>A collector on loopback, for OTLP over HTTP in both encodings. It demands a key, as hosted ones do.</summary>
public sealed class OtlpReceiver : IAsyncDisposable
{
    public const string Key = "collector-key-1357";

    private readonly string _url = $"http://127.0.0.1:{FreePort.Next()}";
    private readonly WebApplication _app;

    private OtlpReceiver()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls(_url);
        _app = builder.Build();
        _app.Run(TakeAsync);
    }

    public Dictionary<string, string?> Variables => new()
    {
        ["OTEL_EXPORTER_OTLP_ENDPOINT"] = _url,
        ["OTEL_EXPORTER_OTLP_HEADERS"] = $"Authorization=Bearer%20{Key}",
        ["OTEL_BSP_SCHEDULE_DELAY"] = "200",
        ["OTEL_METRIC_EXPORT_INTERVAL"] = "500",
    };

    public ConcurrentQueue<Span> Spans { get; } = new();

    /// <summary>
    /// The latest value by name and attribute values, such as <c>uar.tasks.open approval</c>. For a histogram, its count.
    /// </summary>
    public ConcurrentDictionary<string, long> Metrics { get; } = new();

    /// <summary>Every body, a character for a byte.</summary>
    public ConcurrentQueue<string> Bodies { get; } = new();

    public static async Task<OtlpReceiver> StartAsync()
    {
        var receiver = new OtlpReceiver();
        await receiver._app.StartAsync();
        return receiver;
    }

    /// <summary>The span and those above it that have arrived, topmost first.</summary>
    public List<Span> PathTo(Span span) =>
        Spans.FirstOrDefault(each => each.Trace == span.Trace && each.Id == span.Parent) is { } parent ? [.. PathTo(parent), span] : [span];

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private static IEnumerable<Span> SpansOf(Proto request) =>
        from resource in request.All(1)
        from span in resource.All(2).SelectMany(scope => scope.All(2))
        select new Span(span.Hex(1), span.Hex(2), span.Hex(4), span.Text(5), span.Attributes(9), resource.All(1).Single().Attributes(1));

    private static IEnumerable<Span> SpansOf(JsonNode request) =>
        from resource in request["resourceSpans"]!.AsArray()
        from span in resource["scopeSpans"]!.AsArray().SelectMany(scope => scope!["spans"]!.AsArray())
        select new Span(
            $"{span["traceId"]}", $"{span["spanId"]}", $"{span["parentSpanId"]}", $"{span["name"]}",
            AttributesOf(span), AttributesOf(resource["resource"]!));

    private static Dictionary<string, string> AttributesOf(JsonNode node) =>
        node["attributes"]!.AsArray().ToDictionary(pair => $"{pair!["key"]}", pair => $"{pair!["value"]!["stringValue"]}");

    private async Task TakeAsync(HttpContext http)
    {
        // The site's listener hears this host too, as they share a process.
        System.Diagnostics.Activity.Current?.ActivityTraceFlags = default;
        if (http.Request.Headers.Authorization != $"Bearer {Key}")
        {
            http.Response.StatusCode = 401;
            return;
        }

        using var body = new MemoryStream();
        await http.Request.Body.CopyToAsync(body);
        var bytes = body.ToArray();
        Bodies.Enqueue(Encoding.Latin1.GetString(bytes));
        if (http.Request.Path == "/v1/traces")
        {
            (http.Request.ContentType == "application/json" ? SpansOf(JsonNode.Parse(bytes)!) : SpansOf(new Proto(bytes)))
                .ToList().ForEach(Spans.Enqueue);
        }
        else if (http.Request.Path == "/v1/metrics")
        {
            foreach (var metric in new Proto(bytes).All(1).SelectMany(resource => resource.All(2)).SelectMany(scope => scope.All(2)))
            {
                Note(metric, kind: 5, attributes: 7, value: 6);
                Note(metric, kind: 9, attributes: 9, value: 4);
            }
        }
    }

    private void Note(Proto metric, int kind, int attributes, int value)
    {
        foreach (var point in metric.All(kind).SelectMany(data => data.All(1)))
        {
            Metrics[string.Join(' ', point.Attributes(attributes).Values.Order().Prepend(metric.Text(1)))] = point.Number(value);
        }
    }
}
