using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Paths;

/// <summary>
/// The explorer sets aside a token that can only end the run, and so never counts the branches that it goes on to start. They are
/// counted here, from the arrows: thirty steps that each double a token would send a billion mails.
/// </summary>
internal sealed class TailGrowth(ProcessModel process, Terrain terrain)
{
    private readonly Dictionary<string, int> _branches = [];

    /// <summary>An element from which one token becomes more than the limit; null when there is none.</summary>
    public Node? FindExcess() => process.Nodes.Where(node => terrain.IsTail(node.Id))
        .FirstOrDefault(node => DoublesEachRound(node) || Branches(node.Id) > Explorer.MostTokens);

    private bool DoublesEachRound(Node node) => WaysOn(node)
        .Any(way => way.Count(next => process.Find(next) is not null && terrain.ReachFrom(next)[terrain.NumberOf(node.Id)]) > 1);

    private int Branches(string id)
    {
        // The 1 stands while this element is being counted, so a loop is gone round once.
        if (_branches.TryAdd(id, 1) && process.Find(id) is { } node)
        {
            var most = WaysOn(node).Select(way => way.Sum(Branches)).Append(1).Max();
            _branches[id] = Math.Min(most, Explorer.MostTokens + 1);
        }

        return _branches[id];
    }

    /// <summary>Each way is the elements that one token can go to together.</summary>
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
