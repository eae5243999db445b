using System.Security;
using System.Text;

namespace Uar.Tests.Support;

/// <summary>
/// Writes small BPMN files. Each has a form that needs a sign-in, and the ends <c>yes</c>, <c>no</c> and <c>late</c> where used.
/// </summary>
/// <param name="resource">If not given: campus-lab for a diagram with a grant, else none.</param>
public sealed class Diagram(string key, string? resource = null)
{
    private readonly StringBuilder _body = new();
    private readonly HashSet<string> _targets = [];
    private int _flows;

    /// <summary>With a deadline of 14 days. Other outcomes than a rejection need their flows.</summary>
    public Diagram Approval(string id, string approvers, params (string Name, string Value)[] inputs) =>
        Task("userTask", id, "approval", [("approvers", approvers), .. inputs])
            .Timer($"{id}-deadline", id, "timeDuration", "P14D", interrupts: true)
            .Flow($"{id}-deadline", "late").Flow(id, "no", "rejected");

    public Diagram Service(string id, string activity, params (string Name, string Value)[] inputs) =>
        Task("serviceTask", id, activity, inputs);

    public Diagram Timer(string id, string task, string kind, string text, bool interrupts) => Add(
        $"""<boundaryEvent id="{id}" attachedToRef="{task}" cancelActivity="{(interrupts ? "true" : "false")}">{When(kind, text)}</boundaryEvent>""");

    public Diagram Wait(string id, string duration) =>
        Add($"""<intermediateCatchEvent id="{id}">{When("timeDuration", duration)}</intermediateCatchEvent>""");

    public Diagram Flow(string from, string to, string? outcome = null, string? condition = null)
    {
        _targets.Add(to);
        var when = condition is null ? "" : $"<conditionExpression>{SecurityElement.Escape(condition)}</conditionExpression>";
        return Add($"""<sequenceFlow id="flow{++_flows}" sourceRef="{from}" targetRef="{to}"{(outcome is null ? "" : $" uar:outcome=\"{outcome}\"")}>{when}</sequenceFlow>""");
    }

    public Diagram Chain(params string[] ids) =>
        ids.Zip(ids.Skip(1)).Aggregate(this, (diagram, pair) => diagram.Flow(pair.First, pair.Second));

    public Diagram Add(string xml)
    {
        _body.AppendLine(xml);
        return this;
    }

    public override string ToString()
    {
        string End(string id, string status) =>
            _targets.Contains(id) ? $"""<endEvent id="{id}" uar:status="{status}"><terminateEventDefinition/></endEvent>""" : "";
        var named = resource is not null || _body.ToString().Contains("access.grant", StringComparison.Ordinal)
            ? $"uar:resource=\"{resource ?? "campus-lab"}\""
            : "";
        return $"""
            <definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:uar="urn:uar:bpmn:1" id="d" targetNamespace="urn:test">
            <process id="{key}" isExecutable="true">
            <startEvent id="start" uar:trigger="form" {named}>
              <extensionElements><uar:field name="days" label="Days" type="number"/></extensionElements>
            </startEvent>
            {_body}{End("yes", "approved")}{End("no", "rejected")}{End("late", "expired")}
            </process></definitions>
            """;
    }

    private static string When(string kind, string text) => $"<timerEventDefinition><{kind}>{text}</{kind}></timerEventDefinition>";

    private Diagram Task(string element, string id, string activity, (string Name, string Value)[] inputs)
    {
        var list = string.Concat(
            inputs.Select(input => $"""<uar:input name="{input.Name}" value="{SecurityElement.Escape(input.Value)}"/>"""));
        return Add($"""<{element} id="{id}" uar:activity="{activity}"><extensionElements>{list}</extensionElements></{element}>""");
    }
}
