using System.Diagnostics.Metrics;
using Uar.Core.Platform.Telemetry;

namespace Uar.Core.Processes.Tasks;

/// <summary>How long approvers take to answer.</summary>
public sealed class DecisionTimes(IMeterFactory meters)
{
    private const double Hour = 3600;
    private const double Day = 24 * Hour;

    private readonly Histogram<double> _waits = meters.Create(Traces.Name).CreateHistogram(
        "uar.decision.duration",
        "s",
        "Time from the opening of a task to an answer",
        tags: null,
        new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries = [60, 300, 900, Hour, 4 * Hour, Day, 3 * Day, 7 * Day, 14 * Day, 30 * Day],
        });

    public void Record(string workflow, HumanTask task, Decision decision) => _waits.Record(
        (decision.At - task.OpenedAt).TotalSeconds, new("workflow", workflow),
        new("stage", task.ElementId), new("outcome", decision.Outcome));
}
