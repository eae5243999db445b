using Uar.Workflows.Model;

namespace Uar.Workflows.Checking;

/// <summary>A rule gets any readable process, however broken, and so can rely on no other rule having passed.</summary>
internal abstract class Rule(string name)
{
    public abstract IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary);

    protected static string Title(Node node) => $"'{node.Name ?? node.Id}'";

    protected static string Title(SequenceFlow flow) => $"The flow '{flow.Name ?? flow.Id}'";

    protected static string OneOf(IEnumerable<string> values) => string.Join(", ", values.DefaultIfEmpty("none"));

    protected Finding At(Node node, string message) => new(name, node.Id, message) { Line = node.Line };

    protected Finding At(SequenceFlow flow, string message) => new(name, flow.Id, message) { Line = flow.Line };

    protected Finding At(ProcessModel process, string message) => new(name, process.Key, message);
}
