using System.Xml;
using System.Xml.Linq;

namespace Uar.Workflows.Reading;

internal static class BpmnXml
{
    public static readonly XNamespace Bpmn = "http://www.omg.org/spec/BPMN/20100524/MODEL";
    public static readonly XNamespace Ours = "urn:uar:bpmn:1";

    /// <summary>The attribute's trimmed value; null when it is missing or blank.</summary>
    public static string? Text(this XElement element, XName attribute) => Tidy(element.Attribute(attribute)?.Value);

    /// <summary>BPMN lets an element go without an id, but a finding needs something to point at.</summary>
    public static string Id(this XElement element) => element.Text("id") ?? $"{element.Name.LocalName}@{element.Line()}:{element.Column()}";

    /// <summary>An id, which some tools write with a namespace prefix.</summary>
    public static string Reference(this XElement element, string attribute) => element.Text(attribute)?.Split(':')[^1] ?? "";

    /// <summary>Modellers break a name into lines to fit its shape; pages want it in one.</summary>
    public static string? Label(this XElement element) =>
        element.Text("name") is { } name ? string.Join(' ', name.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)) : null;

    public static bool Flag(this XElement element, string attribute, bool byDefault) =>
        element.Text(attribute) is { } text ? text.ToLowerInvariant() is not ("false" or "0" or "no") : byDefault;

    public static string? ChildText(this XElement element, string child) => Tidy(element.Element(Bpmn + child)?.Value);

    public static IEnumerable<XElement> Extensions(this XElement element, string name) =>
        element.Elements(Bpmn + "extensionElements").Elements(Ours + name);

    public static IEnumerable<XElement> BpmnChildren(this XElement element) =>
        element.Elements().Where(child => child.Name.Namespace == Bpmn);

    public static int Line(this XElement element) => ((IXmlLineInfo)element).LineNumber;

    public static int Column(this XElement element) => ((IXmlLineInfo)element).LinePosition;

    public static UnreadableWorkflowException Unreadable(this XElement element, string message) =>
        new(message, element.Line(), element.Column());

    // Text pasted from a web page brings non-breaking spaces, which look right but match nothing.
    private static string? Tidy(string? text) => string.IsNullOrWhiteSpace(text) ? null : text.Replace('\u00A0', ' ').Trim();
}
