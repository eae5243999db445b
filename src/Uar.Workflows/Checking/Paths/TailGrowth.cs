using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Paths;

/// <summary>
/// Counts the branches that a tail (see <see cref="DiagramGraph.IsTail"/>) can start, which the explorer leaves out. Without this check, thirty
/// steps that each double a token would send a billion mails.
/// </summary>
internal sealed class TailGrowth(ProcessModel process, DiagramGraph terrain)
{
    private readonly Dictionary<string, int> _branches = [];

    /// <summary>An element from which one token becomes more than the limit; null when there is none.</summary>
    public Node? FindExcess() => process.Nodes.Where(node => terrain.IsTail(node.Id))
        .FirstOrDefault(node => DoublesEachRound(node) || Branches(node.Id) > Explorer.MostTokens);

    private bool DoublesEachRound(Node node) => WaysOn(node)
        .Any(way => way.Count(next => process.Find(next) is not null && terrain.ReachFrom(next)[terrain.NumberOf(node.Id)]) > 1);

    private int Branches(string id)
    {
        // The placeholder 1 stays while this element is being counted, so a loop is followed only once.
        if (_branches.TryAdd(id, 1) && process.Find(id) is { } node)
        {
            var most = WaysOn(node).Select(way => way.Sum(Branches)).Append(1).Max();
            _branches[id] = Math.Min(most, Explorer.MostTokens + 1);
        }

        return _branches[id];
    }

    /// <summary>The alternative ways to leave a node. Each lists the elements that then get a token at the same time.</summary>
    private IEnumerable<IEnumerable<string>> WaysOn(Node node)
    {
        var flows = process.Outgoing(node.Id).ToList();
        return node is ExclusiveGateway
            ? flows.Select(flow => new[] { flow.Target })
            : flows.Select(flow => flow.Outcome).Distinct()
                .Select(outcome => flows.Where(flow => flow.Outcome is null || flow.Outcome == outcome).Select(flow => flow.Target))
                .Concat(process.BoundariesOf(node.Id).Select(boundary => new[] { boundary.Id }));
    }
}
