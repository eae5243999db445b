using System.Net.Http.Headers;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Threading.Channels;

namespace Uar.Server.Telemetry;

/// <summary>Passes browsers' spans on to the collector. No browser waits for it: when it is slow or down, spans are dropped.</summary>
internal sealed class SpanRelay(TelemetrySettings settings, OtlpTarget target, ILogger<SpanRelay> log) : BackgroundService
{
    private const int MostWaiting = 256;
    private const int BatchesAtOnce = 16;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    private readonly Channel<List<BrowserSpan>> _waiting =
        Channel.CreateBounded<List<BrowserSpan>>(new BoundedChannelOptions(MostWaiting) { FullMode = BoundedChannelFullMode.DropOldest });

    public void Add(List<BrowserSpan> spans) => _waiting.Writer.TryWrite(spans);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var http = target.NewClient();
        var resource = new { attributes = settings.ResourceOf("browser").Select(pair => new OtlpKeyValue(pair.Key, new(pair.Value))) };
        var failing = false;
        while (await _waiting.Reader.WaitToReadAsync(stoppingToken))
        {
            var scopeSpans = new List<BrowserScopeSpans>();
            while (scopeSpans.Count < BatchesAtOnce && _waiting.Reader.TryRead(out var spans))
            {
                scopeSpans.Add(new(spans));
            }

            try
            {
                using var body = new ByteArrayContent(
                    JsonSerializer.SerializeToUtf8Bytes(new { resourceSpans = new[] { new { resource, scopeSpans } } }, Json));
                body.Headers.ContentType = new MediaTypeHeaderValue("application/json");
                using var answer = await http.PostAsync(target.Url, body, stoppingToken);
                answer.EnsureSuccessStatusCode();
                failing = false;
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                if (!failing)
                {
                    log.LogWarning("Browsers' spans are dropped until the collector takes them again: {Cause}", error.Message);
                }

                failing = true;
            }
        }
    }
}
