using Uar.Workflows.Expressions;
using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Paths;

/// <summary>
/// Variable values that stay fixed for a whole run, so conditions on them have the same result everywhere in the diagram.
/// </summary>
/// <param name="values">By variable: a flag for <c>needs.NAME</c>, and a text for the key of the resource.</param>
internal sealed class Assumptions(SortedDictionary<string, object> values)
{
    private readonly Dictionary<string, bool?> _decided = [];

    /// <summary>A key that is the same for equal assumptions.</summary>
    public string Key { get; } = string.Join(' ', values);

    /// <summary>The result of the flow's condition under these assumptions; null when it can go either way.</summary>
    public bool? Decide(SequenceFlow flow) => values.Count == 0 ? null
        : _decided.TryGetValue(flow.Condition!, out var known) ? known
        : _decided[flow.Condition!] = Condition.Decide(flow.Condition!, values);
}
