using Uar.Workflows.Expressions;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Workflows.Checking.Rules;

internal sealed class EndlessLoops() : Rule(RuleNames.EndlessLoop)
{
    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary) =>
        LoopsWithoutWait(process).Concat(ElementsWithoutEnd(process));

    private IEnumerable<Finding> LoopsWithoutWait(ProcessModel process)
    {
        var reported = new HashSet<string>();
        foreach (var node in process.Nodes.Where(node => !reported.Contains(node.Id)))
        {
            var found = Graph.Search(NextWithoutWaiting(node.Id), NextWithoutWaiting);
            if (found.ContainsKey(node.Id))
            {
                var loop = found.PathTo(node.Id);
                reported.UnionWith(loop);
                var why = loop.Exists(id => process.Find(id) is TimerWait or BoundaryTimer)
                    ? "waits only for no time or for a fixed date"
                    : "holds no user task or timer";
                yield return At(node, $"The loop through {Title(node)} {why}, so it could spin for ever.") with
                {
                    Path = [node.Id, .. loop],
                };
            }
        }

        IEnumerable<string> NextWithoutWaiting(string id) => process.Find(id) switch
        {
            UserTask => process.BoundariesOf(id).OfType<BoundaryTimer>().Where(each => NeverDelaysLoop(each.Timer)).Select(each => each.Id),
            TimerWait wait when !NeverDelaysLoop(wait.Timer) => [],
            UnsupportedNode => [],
            _ => process.Next(id),
        };
    }

    // True for a timer that does not slow a loop down: a zero duration, or a fixed date, which is in the past after the first round.
    private static bool NeverDelaysLoop(TimerDefinition timer) => timer.Kind == TimerKind.Date
        ? !Liquid.IsTemplate(timer.Expression)
        : IsoDuration.TryParse(timer.Expression.Trim(), out var duration) && duration.IsZero;

    private IEnumerable<Finding> ElementsWithoutEnd(ProcessModel process)
    {
        // An unsupported element has its own finding, and may well be an end.
        var ends = process.Nodes.Where(node => node is EndEvent or UnsupportedNode).Select(node => node.Id).ToHashSet();
        var ending = Graph.Search(ends, process.Previous);
        return
            from node in process.Nodes
            where !ends.Contains(node.Id) && !process.Outgoing(node.Id).Any(flow => ending.ContainsKey(flow.Target))
            select At(node, $"No path leads from {Title(node)} to an end event.");
    }
}
