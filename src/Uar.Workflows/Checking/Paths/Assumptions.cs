using Uar.Workflows.Expressions;
using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Paths;

/// <summary>What stays the same throughout a run, and so decides a condition in the same way wherever it stands.</summary>
/// <param name="values">By variable: a flag for <c>needs.NAME</c>, and a text for the key of the resource.</param>
internal sealed class Assumptions(SortedDictionary<string, object> values)
{
    private readonly Dictionary<string, bool?> _decided = [];

    /// <summary>Equal for equal assumptions.</summary>
    public string Key { get; } = string.Join(' ', values);

    /// <summary>Null when the condition can go either way.</summary>
    public bool? Decide(SequenceFlow flow) => values.Count == 0 ? null
        : _decided.TryGetValue(flow.Condition!, out var known) ? known
        : _decided[flow.Condition!] = Condition.Decide(flow.Condition!, values);
}
