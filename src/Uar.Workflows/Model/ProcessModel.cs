using System.Text.RegularExpressions;

namespace Uar.Workflows.Model;

/// <summary>One BPMN process, reduced to what decides how it runs. Immutable.</summary>
public sealed partial class ProcessModel
{
    private readonly Dictionary<string, Node> _nodesById;
    private readonly ILookup<string, SequenceFlow> _outgoing;
    private readonly ILookup<string, SequenceFlow> _incoming;
    private readonly ILookup<string, BoundaryEvent> _boundaries;

    public ProcessModel(string key, string name, string? documentation, IReadOnlyList<Node> nodes, IReadOnlyList<SequenceFlow> flows)
    {
        Key = key;
        Name = name;
        Documentation = documentation;
        Nodes = nodes;
        Flows = flows;
        _nodesById = nodes.ToDictionary(node => node.Id);
        _outgoing = flows.ToLookup(flow => flow.Source);
        _incoming = flows.ToLookup(flow => flow.Target);
        _boundaries = nodes.OfType<BoundaryEvent>().ToLookup(boundary => boundary.AttachedTo);
    }

    /// <summary>The pages /request/success and /admin/workflows/new would hide workflows with these keys.</summary>
    public static IReadOnlySet<string> ReservedKeys { get; } = new HashSet<string>(["success", "new"], StringComparer.OrdinalIgnoreCase);

    public string Key { get; }

    public string Name { get; }

    public string? Documentation { get; }

    /// <summary>In file order.</summary>
    public IReadOnlyList<Node> Nodes { get; }

    /// <summary>In file order, which is the order in which conditions are tried.</summary>
    public IReadOnlyList<SequenceFlow> Flows { get; }

    /// <summary>A publishable process has exactly one start event.</summary>
    public StartEvent Start => Nodes.OfType<StartEvent>().First();

    /// <summary>The source of every input, timer and condition.</summary>
    public IEnumerable<string> Expressions => Nodes.SelectMany(node => node switch
    {
        TaskNode task => task.Inputs.Values,
        BoundaryTimer boundary => [boundary.Timer.Expression],
        TimerWait wait => [wait.Timer.Expression],
        _ => [],
    }).Concat(Flows.Select(flow => flow.Condition).OfType<string>());

    /// <summary>The stage names that the process's Liquid tests as <c>needs.NAME</c>.</summary>
    public IReadOnlyList<string> StagesTested => field ??= [.. Expressions.SelectMany(StagesTestedIn).Distinct()];

    public Node this[string id] => _nodesById[id];

    public static IEnumerable<string> StagesTestedIn(string expression) =>
        Needs().Matches(expression).Select(match => match.Groups[1].Value);

    public Node? Find(string id) => _nodesById.GetValueOrDefault(id);

    public IEnumerable<SequenceFlow> Outgoing(string nodeId) => _outgoing[nodeId];

    public IEnumerable<SequenceFlow> Incoming(string nodeId) => _incoming[nodeId];

    public IEnumerable<BoundaryEvent> BoundariesOf(string nodeId) => _boundaries[nodeId];

    [GeneratedRegex("""(?<![\w.-])needs(?:\.|\[['"])([\w-]+)""")]
    private static partial Regex Needs();
}
