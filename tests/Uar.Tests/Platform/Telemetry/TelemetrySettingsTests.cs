using Microsoft.Extensions.Configuration;
using Uar.Server.Settings;

namespace Uar.Tests.Platform.Telemetry;

public sealed class TelemetrySettingsTests
{
    private const string Endpoint = "OTEL_EXPORTER_OTLP_ENDPOINT=https://collector.example.edu/otlp/";

    [Fact]
    public void A_signals_own_endpoint_is_taken_as_it_is_and_the_common_one_gets_a_path()
    {
        var telemetry = Read(HostMode.Serve, Endpoint, "OTEL_EXPORTER_OTLP_METRICS_ENDPOINT=https://metrics.example.edu/in").Telemetry;

        Assert.Equal("https://collector.example.edu/otlp/v1/traces", telemetry.Traces?.Url.ToString());
        Assert.Equal("https://metrics.example.edu/in", telemetry.Metrics?.Url.ToString());
        Assert.Equal((0.05, 1), (telemetry.Ratio, Read(HostMode.Demo).Telemetry.Ratio));
        Assert.Null(Read(HostMode.Demo, Endpoint, "OTEL_SDK_DISABLED=true").Telemetry.Traces);
    }

    [Theory]
    [InlineData("OTEL_EXPORTER_OTLP_PROTOCOL=grpc")]
    [InlineData("OTEL_EXPORTER_OTLP_HEADERS=hidden")]
    [InlineData("OTEL_EXPORTER_OTLP_HEADERS=key=hidden%0A")]
    [InlineData("OTEL_TRACES_SAMPLER_ARG=5%")]
    public void A_bad_value_is_named_once_and_no_header_is_quoted(string setting)
    {
        var problem = Assert.Single(Read(HostMode.Demo, Endpoint, setting).Problems);

        Assert.Equal(setting.Split('=')[0], problem.Name);
        Assert.DoesNotContain("hidden", problem.Message);
    }

    private static ServerSettings Read(HostMode mode, params string[] settings) =>
        ReadSettings.From(new ConfigurationBuilder().AddCommandLine(settings).Build(), mode);
}
