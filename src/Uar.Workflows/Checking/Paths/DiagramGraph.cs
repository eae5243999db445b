using System.Collections;
using Uar.Workflows.Checking.Rules;
using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Paths;

/// <summary>
/// Facts that follow from the diagram's graph alone. The explorer uses them to skip runs that are equivalent for the rules.
/// </summary>
internal sealed class DiagramGraph
{
    /// <summary>The mail that tells the requester of their access.</summary>
    private const string ReadyMail = "access-granted";

    private readonly ProcessModel _process;
    private readonly Dictionary<string, int> _numbers;
    private readonly Dictionary<string, BitArray> _reach;
    private readonly HashSet<string> _tails;
    private readonly HashSet<string> _terminating;

    public DiagramGraph(ProcessModel process, Vocabulary vocabulary)
    {
        _process = process;
        var tasks = process.Nodes.OfType<TaskNode>().ToList();
        Granting = [.. tasks.Where(task => vocabulary.DeclarationOf(task)?.Grants == true).Select(task => task.Id)];
        Approving = [.. tasks.Where(task => vocabulary.DeclarationOf(task)?.Approves == true).Select(task => task.Id)];
        Verifying = [.. tasks.Where(task => task.Activity == ActivityNames.Verification).Select(task => task.Id)];

        // A form without a resource only signs something off, so its approved end promises no access.
        var isForAccess = Granting.Count > 0 || !Triggers.HasForm(process.Start.Trigger)
            || MissingPeople.HasResource(process.Start, process);
        Promising = process.Start.Trigger == Triggers.GrantStarted
            ? []
            : [.. process.Nodes.Where(node => Promises(node) && (isForAccess || node is not EndEvent)).Select(node => node.Id)];

        _numbers = process.Nodes.Select(node => node.Id).Concat(process.Flows.Select(flow => flow.Id)).Distinct().Index()
            .ToDictionary(each => each.Item, each => each.Index);
        _reach = process.Nodes.ToDictionary(node => node.Id, ReachOf);

        var joins = process.Nodes.OfType<ParallelGateway>()
            .Where(gateway => process.Incoming(gateway.Id).Count() > 1).Select(gateway => gateway.Id);
        var leadToWhatMatters = Graph.Search([.. Granting, .. Approving, .. Verifying, .. Promising, .. joins], process.Previous);
        _tails = [.. process.Nodes.Select(node => node.Id).Where(id => !leadToWhatMatters.ContainsKey(id))];
        _terminating = FindTerminating();
    }

    public HashSet<string> Granting { get; }

    public HashSet<string> Approving { get; }

    public HashSet<string> Verifying { get; }

    /// <summary>The ends and the mails that tell the requester that they have access.</summary>
    public HashSet<string> Promising { get; }

    /// <summary>The number of elements and flows. <see cref="NumberOf"/> gives each an index below it.</summary>
    public int Size => _numbers.Count;

    public int NumberOf(string id) => _numbers[id];

    /// <summary>The elements and flows reachable from this node, including the node itself, as bits by index.</summary>
    public BitArray ReachFrom(string nodeId) => _reach[nodeId];

    /// <summary>True for a "tail": a node from which no grant, approval, verification, promise of access or join can be reached.</summary>
    public bool IsTail(string nodeId) => _tails.Contains(nodeId);

    /// <summary>True when every path from this tail reaches a terminate end event.</summary>
    public bool SurelyTerminates(string nodeId) => _terminating.Contains(nodeId);

    private static bool Promises(Node node) => node is EndEvent { Status: Outcomes.Approved }
        || (node is TaskNode { Activity: ActivityNames.Mail } mail && mail.Inputs.GetValueOrDefault("template") == ReadyMail);

    private BitArray ReachOf(Node node)
    {
        var reach = new BitArray(Size);
        foreach (var id in Graph.Search([node.Id], _process.Next).Keys.Where(_numbers.ContainsKey))
        {
            reach[_numbers[id]] = true;
            foreach (var flow in _process.Outgoing(id))
            {
                reach[_numbers[flow.Id]] = true;
            }
        }

        return reach;
    }

    /// <summary>
    /// Starts with all tails and removes those that can avoid a terminate end event, so a loop whose exits all terminate stays in.
    /// </summary>
    private HashSet<string> FindTerminating()
    {
        var sure = new HashSet<string>(_tails);
        while (sure.Where(id => !Terminates(_process[id])).ToList() is { Count: > 0 } doubtful)
        {
            sure.ExceptWith(doubtful);
        }

        return sure;

        bool Terminates(Node node)
        {
            var flows = _process.Outgoing(node.Id).ToList();
            var alwaysTaken = node is ExclusiveGateway ? [] : flows.FindAll(flow => flow is { Outcome: null, Condition: null });
            return node is EndEvent end
                ? end.Terminates
                : flows.Count > 0
                    && (alwaysTaken.Exists(flow => sure.Contains(flow.Target)) || flows.TrueForAll(flow => sure.Contains(flow.Target)))
                    && _process.BoundariesOf(node.Id)
                        .All(boundary => boundary is BoundaryTimer { Interrupting: false } || sure.Contains(boundary.Id));
        }
    }
}
