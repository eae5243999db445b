using System.Xml.Linq;
using Uar.Workflows.Model;
using static Uar.Workflows.Reading.BpmnXml;

namespace Uar.Workflows.Reading;

/// <summary>Reads any well-formed BPMN 2.0 file. The checker decides whether Uar can run it.</summary>
public static class BpmnReader
{
    public const int MostBytes = 2 * 1024 * 1024;

    /// <summary>Counts tasks, events, gateways and flows; not layout or extensions.</summary>
    public const int MostElements = 500;

    private static readonly HashSet<string> WithoutEffect =
    [
        "documentation", "extensionElements", "laneSet", "textAnnotation", "association", "group", "auditing", "monitoring", "property",
        "ioSpecification", "ioBinding", "supportedInterfaceRef", "supports", "correlationSubscription", "resourceRole", "performer",
        "humanPerformer", "potentialOwner", "dataObject", "dataObjectReference", "dataStoreReference",
    ];

    /// <exception cref="UnreadableWorkflowException">The file is not BPMN, or is past a limit.</exception>
    public static ProcessModel Read(byte[] file)
    {
        if (file.Length > MostBytes)
        {
            throw new UnreadableWorkflowException("The file is larger than 2 MB, the limit for a workflow.");
        }

        var root = XmlFile.Load(file);
        if (root.Name != Bpmn + "definitions")
        {
            throw root.Unreadable(
                $"The file is XML but not BPMN 2.0: it starts with '{root.Name}', not with 'definitions' in the namespace {Bpmn}.");
        }

        var processes = root.Elements(Bpmn + "process").ToList();
        var process = processes.MaxBy(Rank) ?? throw root.Unreadable("The file holds no process.");
        if (processes.SelectMany(FlowElements).ElementAtOrDefault(MostElements) is { } oneTooMany)
        {
            throw oneTooMany.Unreadable($"The file has more than {MostElements} elements, the limit for a workflow.");
        }

        RefuseDuplicateIds(root);
        var elements = FlowElements(process).ToLookup(element => element.Name.LocalName == "sequenceFlow");
        var outside = processes.Where(other => other != process)
            .Concat(root.Elements(Bpmn + "collaboration").Elements(Bpmn + "messageFlow"));
        var key = process.Text("id") ?? "";
        return new ProcessModel(
            key,
            process.Label() ?? key,
            process.ChildText("documentation"),
            [.. elements[false].Concat(outside).Select(NodeReader.Read)],
            [.. elements[true].Select(ReadFlow)]);
    }

    /// <summary>The text of a readable file, whatever its encoding.</summary>
    public static string TextOf(byte[] file) => XmlFile.Decode(file);

    /// <summary>Of several processes, the one meant for Uar: the first with a trigger, else the first that holds anything.</summary>
    private static int Rank(XElement process) =>
        process.Elements(Bpmn + "startEvent").Attributes(Ours + "trigger").Any() ? 2 : FlowElements(process).Any() ? 1 : 0;

    private static IEnumerable<XElement> FlowElements(XElement process) =>
        process.BpmnChildren().Where(child => !WithoutEffect.Contains(child.Name.LocalName));

    private static void RefuseDuplicateIds(XElement root)
    {
        var seen = new Dictionary<string, XElement>();
        foreach (var element in root.Descendants().Where(element => element.Name.Namespace == Bpmn))
        {
            if (!seen.TryAdd(element.Id(), element))
            {
                throw element.Unreadable(
                    $"The id '{element.Id()}' is used twice, on lines {seen[element.Id()].Line()} and {element.Line()}.");
            }
        }
    }

    private static SequenceFlow ReadFlow(XElement flow) => new(flow.Id(), flow.Reference("sourceRef"), flow.Reference("targetRef"))
    {
        Outcome = flow.Text(Ours + "outcome"),
        Condition = flow.ChildText("conditionExpression"),
        Name = flow.Label(),
        Line = flow.Line(),
    };
}
