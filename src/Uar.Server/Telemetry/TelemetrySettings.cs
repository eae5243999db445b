using System.Globalization;
using System.Reflection;
using Uar.Core.People.ApiClients;
using Uar.Core.Platform.Settings;

namespace Uar.Server.Telemetry;

/// <summary>Where traces or metrics are sent. Not a record, whose ToString would print the secret headers.</summary>
public sealed class OtlpTarget(Uri url, IReadOnlyDictionary<string, string> headers, TimeSpan timeout)
{
    public Uri Url { get; } = url;

    public int TimeoutMilliseconds { get; } = (int)timeout.TotalMilliseconds;

    public HttpClient NewClient()
    {
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = !Url.IsLoopback,
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
            ActivityHeadersPropagator = null,
        };
        var client = new HttpClient(handler) { Timeout = timeout };
        foreach (var (name, value) in headers)
        {
            client.DefaultRequestHeaders.TryAddWithoutValidation(name, value);
        }

        return client;
    }
}

/// <summary>The standard OTEL_* settings. A signal without a target is off.</summary>
public sealed record TelemetrySettings(OtlpTarget? Traces, OtlpTarget? Metrics, IReadOnlyDictionary<string, string> Resource)
{
    private const string Otlp = "OTEL_EXPORTER_OTLP";

    private static readonly string[] Known =
    [
        "OTEL_SDK_DISABLED", "OTEL_SERVICE_NAME", "OTEL_RESOURCE_ATTRIBUTES", "OTEL_TRACES_SAMPLER", "OTEL_TRACES_SAMPLER_ARG",
        "OTEL_TRACES_EXPORTER", "OTEL_METRICS_EXPORTER", "OTEL_BSP_SCHEDULE_DELAY", "OTEL_METRIC_EXPORT_INTERVAL",
        .. from signal in new[] { "", "_TRACES", "_METRICS" }
           from part in new[] { "ENDPOINT", "HEADERS", "PROTOCOL", "TIMEOUT" }
           select $"{Otlp}{signal}_{part}",
    ];

    /// <summary>The share of new traces that is kept.</summary>
    public double Ratio { get; init; }

    public bool Clicks { get; init; }

    public int SpanDelayMilliseconds { get; init; }

    public int MetricIntervalMilliseconds { get; init; }

    /// <param name="module">The part of Uar that reports: <c>server</c> or <c>browser</c>.</param>
    public Dictionary<string, string> ResourceOf(string module) => new(Resource) { ["module.name"] = module };

    internal static TelemetrySettings Read(SettingReader read, bool demo)
    {
        var (traces, metrics) = (ReadTarget(read, "TRACES"), ReadTarget(read, "METRICS"));
        foreach (var name in read.Names.Where(name => name.StartsWith("OTEL_", StringComparison.Ordinal)).Except(Known))
        {
            read.Warn(name, "is set but not used. docs/observability.md lists the OTEL_* settings that Uar reads.");
        }

        var off = Flag(read, "OTEL_SDK_DISABLED");
        return new TelemetrySettings(off ? null : traces, off ? null : metrics, ReadResource(read, demo))
        {
            Ratio = ReadRatio(read, demo),
            Clicks = Flag(read, "TRACE_CLICKS"),
            SpanDelayMilliseconds = Milliseconds(read, "OTEL_BSP_SCHEDULE_DELAY") ?? 5000,
            MetricIntervalMilliseconds = Milliseconds(read, "OTEL_METRIC_EXPORT_INTERVAL") ?? 60_000,
        };
    }

    private static bool Flag(SettingReader read, string name) => read.Choice(name, ("true", true), ("false", false)) ?? false;

    private static int? Milliseconds(SettingReader read, string name) => read.Number(name, 100, 3_600_000, " milliseconds");

    private static OtlpTarget? ReadTarget(SettingReader read, string signal)
    {
        string NameOf(string part) => read.NameOf($"{Otlp}_{signal}_{part}", $"{Otlp}_{part}");

        var endpoint = NameOf("ENDPOINT");
        if (read.Choice($"OTEL_{signal}_EXPORTER", ("otlp", true), ("none", false)) == false || read.WebUrl(endpoint) is not { } url)
        {
            return null;
        }

        if (read.Text(NameOf("PROTOCOL")) is not (null or "http/protobuf"))
        {
            read.Problem(NameOf("PROTOCOL"), "must be http/protobuf. Use the collector's HTTP port, which is usually 4318.");
        }

        var headers = read.Parse(NameOf("HEADERS"), ParsePairs) ?? [];
        if (headers.Any(header => (header.Key + header.Value).Any(letter => letter is < ' ' or > '~')))
        {
            read.Problem(NameOf("HEADERS"), "must be printable ASCII.");
        }

        return new OtlpTarget(
            endpoint == $"{Otlp}_ENDPOINT"
                ? new Uri($"{url.GetLeftPart(UriPartial.Path).TrimEnd('/')}/v1/{signal.ToLowerInvariant()}")
                : url,
            headers,
            TimeSpan.FromMilliseconds(Milliseconds(read, NameOf("TIMEOUT")) ?? 10_000));
    }

    private static double ReadRatio(SettingReader read, bool demo)
    {
        const string Sampler = "OTEL_TRACES_SAMPLER";
        var share = read.Parse<double?>($"{Sampler}_ARG", text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && number is >= 0 and <= 1
                ? number
                : throw new FormatException($"must be a number from 0 to 1, not '{text}'.")) ?? (demo ? 1 : 0.05);
        var ratio = read.Choice(
            Sampler,
            ("parentbased_traceidratio", share),
            ("parentbased_always_on", 1d),
            ("parentbased_always_off", 0d),
            ("traceidratio", share),
            ("always_on", 1d),
            ("always_off", 0d));
        if (ratio is not null && !read.Text(Sampler)!.StartsWith("parentbased_", StringComparison.OrdinalIgnoreCase))
        {
            read.Warn(Sampler, "decides only about new traces: a span with a parent always follows it.");
        }

        return ratio ?? share;
    }

    private static Dictionary<string, string> ReadResource(SettingReader read, bool demo)
    {
        var version = typeof(TelemetrySettings).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
        var resource = read.Parse("OTEL_RESOURCE_ATTRIBUTES", ParsePairs) ?? [];
        resource["service.name"] = read.Text("OTEL_SERVICE_NAME") ?? resource.GetValueOrDefault("service.name", "uar");
        resource.TryAdd("service.version", version.Split('+')[0]);
        resource.TryAdd("service.instance.id", Guid.NewGuid().ToString());
        resource.TryAdd("deployment.environment", demo ? "demo" : "production");
        return resource;
    }

    private static Dictionary<string, string> ParsePairs(string text)
    {
        var pairs = new Dictionary<string, string>();
        foreach (var pair in text.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries))
        {
            if (pair.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var value])
            {
                throw new FormatException("must be a list such as name=value,other=value.");
            }

            pairs[name] = Uri.UnescapeDataString(value);
        }

        return pairs;
    }
}
