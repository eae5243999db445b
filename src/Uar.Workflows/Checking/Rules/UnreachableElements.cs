using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Rules;

internal sealed class UnreachableElements() : Rule(RuleNames.Unreachable)
{
    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary)
    {
        // An unsupported element has its own finding, and may well be a start.
        var starts = process.Nodes.Where(node => node is StartEvent or UnsupportedNode).Select(node => node.Id);
        var reached = Graph.Search(starts, process.Next);
        return
            from node in process.Nodes
            where !reached.ContainsKey(node.Id)
            select At(node, $"No path leads from the start to {Title(node)}.");
    }
}
