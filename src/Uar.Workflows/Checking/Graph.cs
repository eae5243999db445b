using Uar.Workflows.Model;

namespace Uar.Workflows.Checking;

/// <summary>The diagram as plain arrows: along flows, and from a task to its boundary events.</summary>
public static class Graph
{
    public static bool IsInLoop(this ProcessModel process, string id) => Search(process.Next(id), process.Next).ContainsKey(id);

    internal static IEnumerable<string> Next(this ProcessModel process, string id) =>
        process.Outgoing(id).Select(flow => flow.Target).Concat(process.BoundariesOf(id).Select(boundary => boundary.Id));

    internal static IEnumerable<string> Previous(this ProcessModel process, string id) => process.Incoming(id).Select(flow => flow.Source)
        .Concat(process.Find(id) is BoundaryEvent boundary ? [boundary.AttachedTo] : []);

    /// <returns>Every element found, mapped to its predecessor in the breadth-first search; the starting elements map to null.</returns>
    internal static Dictionary<string, string?> Search(IEnumerable<string> from, Func<string, IEnumerable<string>> neighbours)
    {
        var found = from.Distinct().ToDictionary(id => id, string? (_) => null);
        var open = new Queue<string>(found.Keys);
        while (open.TryDequeue(out var id))
        {
            foreach (var neighbour in neighbours(id).Where(neighbour => found.TryAdd(neighbour, id)))
            {
                open.Enqueue(neighbour);
            }
        }

        return found;
    }

    internal static List<string> PathTo(this Dictionary<string, string?> found, string id)
    {
        var path = new List<string>();
        for (var step = id; step is not null; step = found[step])
        {
            path.Insert(0, step);
        }

        return path;
    }
}
