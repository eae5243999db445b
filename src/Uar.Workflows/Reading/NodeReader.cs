using System.Xml.Linq;
using Uar.Workflows.Model;
using static Uar.Workflows.Reading.BpmnXml;

namespace Uar.Workflows.Reading;

/// <summary>Reads one BPMN element. An element that Uar could not run as drawn becomes an <see cref="UnsupportedNode"/>.</summary>
internal static class NodeReader
{
    public static Node Read(XElement element) =>
        ReadByType(element) with { Name = element.Label(), Documentation = element.ChildText("documentation"), Line = element.Line() };

    private static Node ReadByType(XElement element)
    {
        var id = element.Id();
        var markers = string.Join(" and ", Markers(element));
        return (element.Name.LocalName, markers) switch
        {
            ("startEvent", "") => new StartEvent(
                id, element.Text(Ours + "trigger"), element.Text(Ours + "resource"), [.. element.Extensions("field").Select(ReadField)]),
            ("serviceTask", "") => new ServiceTask(id, element.Text(Ours + "activity"), ReadInputs(element)),
            ("userTask", "") => new UserTask(id, element.Text(Ours + "activity"), ReadInputs(element), element.Text(Ours + "status")),
            ("exclusiveGateway", "") => new ExclusiveGateway(id, element.Text("default")),
            ("parallelGateway", "") => new ParallelGateway(id),
            ("boundaryEvent", "timerEventDefinition") => new BoundaryTimer(
                id, element.Reference("attachedToRef"), element.Flag("cancelActivity", byDefault: true), ReadTimer(element)),
            ("boundaryEvent", "errorEventDefinition") => new BoundaryError(
                id, element.Reference("attachedToRef"), element.Element(Bpmn + "errorEventDefinition")!.Text("errorRef")),
            ("intermediateCatchEvent", "timerEventDefinition") => new TimerWait(id, ReadTimer(element)),
            ("endEvent", "" or "terminateEventDefinition") => new EndEvent(id, element.Text(Ours + "status"), Terminates: markers != ""),
            ("process", _) => new UnsupportedNode(id, "second process"),
            (var type, "") => new UnsupportedNode(id, type),
            (var type, _) => new UnsupportedNode(id, $"{type} with {markers}"),
        };
    }

    /// <summary>Whatever makes the element behave otherwise than a plain one of its type.</summary>
    private static IEnumerable<string> Markers(XElement element)
    {
        var children = element.BpmnChildren().Select(child => child.Name.LocalName).Where(name =>
            name.EndsWith("EventDefinition", StringComparison.Ordinal)
            || name.EndsWith("LoopCharacteristics", StringComparison.Ordinal)
            || name == "eventDefinitionRef");
        var repeatedInputs = element.Extensions("input").CountBy(InputName).Where(input => input.Value > 1)
            .Select(input => $"the input '{input.Key}' given twice");
        string[] defaultFlow =
            element.Name.LocalName is "serviceTask" or "userTask" && element.Text("default") is not null ? ["a default flow"] : [];
        return children.Concat(repeatedInputs).Concat(defaultFlow);
    }

    private static string InputName(XElement input) => input.Text("name") ?? "";

    private static Dictionary<string, string> ReadInputs(XElement task) =>
        task.Extensions("input").ToDictionary(InputName, input => input.Text("value") ?? input.Value.Trim());

    private static FormField ReadField(XElement field)
    {
        var name = field.Text("name") ?? "";
        return new FormField(name, field.Text("label") ?? name, field.Text("type") ?? FieldTypes.Text)
        {
            Required = field.Flag("required", byDefault: false),
            RequiredUnless = field.Text("requiredUnless"),
            Max = field.Text("max"),
            Help = field.Text("help"),
            Domain = field.Text("domain"),
            Role = field.Text("role"),
            Options = [.. field.Elements(Ours + "option").Select(ReadOption)],
        };
    }

    private static FieldOption ReadOption(XElement option)
    {
        var value = option.Text("value") ?? "";
        return new FieldOption(value, option.Text("label") ?? value);
    }

    private static TimerDefinition ReadTimer(XElement element)
    {
        var timer = element.Element(Bpmn + "timerEventDefinition")!;
        return (timer.ChildText("timeDate"), timer.ChildText("timeCycle")) switch
        {
            ({ } date, _) => new TimerDefinition(TimerKind.Date, date),
            (_, { } cycle) => new TimerDefinition(TimerKind.Cycle, cycle),
            _ => new TimerDefinition(TimerKind.Duration, timer.ChildText("timeDuration") ?? ""),
        };
    }
}
