using Uar.Core.Platform.Audit;
using Uar.Core.Processes.Definitions;
using Uar.Workflows.Model;

namespace Uar.Core.Insight.History;

/// <summary>One line of a timeline, with the progress on the diagram that it stands for.</summary>
/// <param name="Version">The version that the run was on after this line.</param>
public sealed record TimelineStep(DateTimeOffset At, HistoryKind Kind, string Text, string? Actor, string? Element, int Version)
{
    /// <summary>A decision's comment.</summary>
    public string? Comment { get; init; }

    /// <summary>The channel through which a decision was made, such as a mailed link.</summary>
    public string? Channel { get; init; }

    /// <summary>The elements and flows that this line adds to the path. A version's first line holds the whole path so far.</summary>
    public List<string> Reached { get; init; } = [];

    /// <summary>The tasks and waits that held a token after this line.</summary>
    public List<string> Waiting { get; init; } = [];
}

/// <summary>Turns a run's history into timeline steps. A sequence flow is not a step: it is added to the line that triggered it.</summary>
internal sealed class Replay(Definition first)
{
    private readonly List<TimelineStep> _steps = [];
    private readonly HashSet<string> _nodes = [first.Process.Start.Id];
    private readonly HashSet<(string Source, string Target, string? Outcome)> _flows = [];
    private Definition _version = first;

    public IReadOnlyList<TimelineStep> Steps => _steps;

    /// <param name="version">Null for a line of the request that no run wrote.</param>
    public void Add(HistoryEntry line, Definition? version, string? comment = null, string? channel = null)
    {
        if (line.Kind == HistoryKind.Flow)
        {
            Follow(line.ElementId);
            return;
        }

        var isNewDiagram = _steps.Count == 0 || (version ?? _version).Number != _version.Number;
        _version = version ?? _version;
        var step = new TimelineStep(line.At, line.Kind, line.Text, line.Actor, line.ElementId, _version.Number)
        {
            Comment = comment,
            Channel = channel,
            Reached = isNewDiagram ? [.. PathSoFar()] : [],
            Waiting = [.. _steps.LastOrDefault()?.Waiting ?? []],
        };
        _steps.Add(step);
        if (line is { Kind: HistoryKind.StepDone or HistoryKind.StepCancelled, ElementId: { } left })
        {
            step.Waiting.Remove(left);
        }
        else if (line is { Kind: HistoryKind.StepStarted, ElementId: { } entered } && !step.Waiting.Contains(entered))
        {
            // A policy's next stage starts at the same task, and follows no flow.
            step.Waiting.Add(entered);
        }
    }

    private void Follow(string? flowId)
    {
        if (_version.Process.Flows.FirstOrDefault(each => each.Id == flowId) is not { } flow)
        {
            return;
        }

        _flows.Add((flow.Source, flow.Target, flow.Outcome));
        _nodes.UnionWith([flow.Source, flow.Target]);
        _steps[^1].Reached.AddRange(new[] { flow.Source, flow.Id, flow.Target }.Except(_steps[^1].Reached).ToList());
        if (_version.Process.Find(flow.Target) is TaskNode or TimerWait)
        {
            _steps[^1].Waiting.Add(flow.Target);
        }
    }

    /// <summary>
    /// The path so far, in the current version. Flows are matched by their ends and outcome, as versions may reuse a flow's id.
    /// </summary>
    private IEnumerable<string> PathSoFar() => _version.Process.Nodes.Select(node => node.Id).Where(_nodes.Contains).Concat(
        _version.Process.Flows
            .Where(flow => _flows.Contains((flow.Source, flow.Target, flow.Outcome)))
            .Select(flow => flow.Id));
}
