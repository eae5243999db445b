using System.Xml.Linq;

namespace Uar.Workflows.Reading;

public static class BpmnDrawing
{
    private static readonly HashSet<string> Hidden = ["extensionElements", "documentation"];
    private static readonly HashSet<string> Emptied = ["conditionExpression", "timeDate", "timeDuration", "timeCycle"];

    /// <summary>A file's shapes and labels without its settings, for readers who may follow a run but not read its workflow.</summary>
    public static string Of(byte[] file)
    {
        var root = XmlFile.Load(file);
        root.Descendants().Where(element => Hidden.Contains(element.Name.LocalName)).Remove();
        root.DescendantNodes().OfType<XComment>().Remove();
        root.Descendants().Where(element => Emptied.Contains(element.Name.LocalName)).Nodes().Remove();
        root.DescendantsAndSelf().Attributes().Where(attribute => attribute.Name.Namespace == BpmnXml.Ours).Remove();
        return root.ToString(SaveOptions.DisableFormatting);
    }
}
