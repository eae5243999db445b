using System.Diagnostics;
using OpenTelemetry.Trace;

namespace Uar.Server.Telemetry;

/// <summary>Follows the parent, else keeps a share. Calls outside a running request or job are polling, and are dropped.</summary>
internal sealed class WorkSampler(double ratio) : Sampler
{
    private readonly ParentBasedSampler _byParent = new(new TraceIdRatioBasedSampler(ratio));

    public override SamplingResult ShouldSample(in SamplingParameters samplingParameters) =>
        samplingParameters.Kind is ActivityKind.Server or ActivityKind.Consumer || Activity.Current is { IsStopped: false }
            ? _byParent.ShouldSample(samplingParameters)
            : new SamplingResult(SamplingDecision.Drop);
}
