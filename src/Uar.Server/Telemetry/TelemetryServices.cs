using System.Diagnostics;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;
using Uar.Core.Insight.Dashboard;
using Uar.Core.Platform.Telemetry;
using Uar.Studio.Shell;

namespace Uar.Server.Telemetry;

internal static class TelemetryServices
{
    // Probes, assets, the reports themselves, and the demo's mailbox, which polls.
    private static readonly PathString[] Untraced =
        ["/livez", "/readyz", "/healthz", "/dist", "/favicon.svg", "/api/telemetry", "/demo/mail", "/api/demo/mail"];

    public static void AddTelemetry(this IServiceCollection services, TelemetrySettings settings)
    {
        var resource = ResourceBuilder.CreateEmpty().AddTelemetrySdk()
            .AddAttributes(settings.ResourceOf("server").Select(pair => KeyValuePair.Create(pair.Key, (object)pair.Value)));
        services.AddSingleton(new BrowserTracing(settings.Traces is not null, settings.Ratio, settings.Clicks));
        if (settings.Traces is { } traces)
        {
            services.AddSingleton<DistributedContextPropagator, FormPostPropagator>();
            services.AddSingleton(provider => ActivatorUtilities.CreateInstance<SpanRelay>(provider, settings, traces));
            services.AddHostedService(provider => provider.GetRequiredService<SpanRelay>());
            services.AddOpenTelemetry().WithTracing(tracing => tracing
                .SetResourceBuilder(resource)
                .SetSampler(new WorkSampler(settings.Ratio))
                .AddSource(Traces.Name, "Npgsql")
                .AddAspNetCoreInstrumentation(web => web.Filter = http => !Untraced.Any(path => http.Request.Path.StartsWithSegments(path)))
                .AddHttpClientInstrumentation()
                .AddProcessor(new WithoutUrls())
                .AddOtlpExporter("traces", exporter =>
                {
                    Aim(exporter, traces);
                    exporter.BatchExportProcessorOptions.ScheduledDelayMilliseconds = settings.SpanDelayMilliseconds;
                }));
        }

        if (settings.Metrics is { } metrics)
        {
            services.AddSingleton<Backlog>();
            services.AddOpenTelemetry().WithMetrics(meters => meters
                .SetResourceBuilder(resource)
                .AddMeter(Traces.Name, "Microsoft.AspNetCore.Hosting")
                .AddInstrumentation(provider =>
                {
                    var backlog = provider.GetRequiredService<Backlog>();
                    backlog.Publish();
                    return backlog;
                })
                .AddOtlpExporter("metrics", (exporter, reader) =>
                {
                    Aim(exporter, metrics);
                    reader.PeriodicExportingMetricReaderOptions.ExportIntervalMilliseconds = settings.MetricIntervalMilliseconds;
                }));
        }
    }

    private static void Aim(OtlpExporterOptions exporter, OtlpTarget target)
    {
        (exporter.Protocol, exporter.Endpoint) = (OtlpExportProtocol.HttpProtobuf, target.Url);
        (exporter.TimeoutMilliseconds, exporter.HttpClientFactory) = (target.TimeoutMilliseconds, target.NewClient);
    }
}
