using System.Diagnostics;
using OpenTelemetry.Trace;

namespace Uar.Server.Telemetry;

/// <summary>
/// Follows the parent's decision, else samples by ratio. Spans outside a running request or job come from polling, and are dropped.
/// </summary>
internal sealed class WorkSampler(double ratio) : Sampler
{
    private readonly ParentBasedSampler _byParent = new(new TraceIdRatioBasedSampler(ratio));

    public override SamplingResult ShouldSample(in SamplingParameters samplingParameters) =>
        samplingParameters.Kind is ActivityKind.Server or ActivityKind.Consumer || Activity.Current is { IsStopped: false }
            ? _byParent.ShouldSample(samplingParameters)
            : new SamplingResult(SamplingDecision.Drop);
}
