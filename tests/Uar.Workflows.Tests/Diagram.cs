using System.Security;
using System.Text;
using Uar.Workflows.Model;
using Uar.Workflows.Reading;

namespace Uar.Workflows.Tests;

/// <summary>Short ways to write BPMN. Tests go through the reader, as every real process does.</summary>
internal static class Diagram
{
    public static string Xml(params string[] elements) => $"""
        <definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:uar="urn:uar:bpmn:1">
        <process id="sample">
        {string.Join('\n', elements)}
        </process>
        </definitions>
        """;

    public static ProcessModel Read(string xml) => BpmnReader.Read(Encoding.UTF8.GetBytes(xml));

    public static ProcessModel Process(params string[] elements) => Read(Xml(elements));

    public static byte[] Shipped(string key) => File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "workflows", $"{key}.bpmn"));

    public static string Start(string fields = "<uar:field name='days' type='number' required='true'/>", string trigger = "form") =>
        $"<startEvent id='start' uar:trigger='{trigger}'><extensionElements>{fields}</extensionElements></startEvent>";

    /// <param name="inputs">Each as <c>name=value</c>.</param>
    public static string Service(string id, string activity = "task.remind", params string[] inputs) =>
        $"<serviceTask id='{id}' uar:activity='{activity}'>{Inputs(inputs)}</serviceTask>";

    public static string User(string id, string activity, params string[] inputs) =>
        $"<userTask id='{id}' uar:activity='{activity}' uar:status='pending_{id}'>{Inputs(inputs)}</userTask>";

    public static string Approval(string id, params string[] inputs) => User(id, "approval", ["approvers=role:director", .. inputs]);

    public static string Timer(string id, string on, bool interrupting = true, string time = "P7D", string kind = "timeDuration") =>
        $"<boundaryEvent id='{id}' attachedToRef='{on}' cancelActivity='{(interrupting ? "true" : "false")}'>"
        + $"{Time(kind, time)}</boundaryEvent>";

    public static string Error(string id, string on) =>
        $"<boundaryEvent id='{id}' attachedToRef='{on}'><errorEventDefinition/></boundaryEvent>";

    public static string Wait(string id, string time = "PT1H", string kind = "timeDuration") =>
        $"<intermediateCatchEvent id='{id}'>{Time(kind, time)}</intermediateCatchEvent>";

    public static string Choice(string id, string? byDefault = null) => $"<exclusiveGateway id='{id}' default='{byDefault}'/>";

    public static string Parallel(string id) => $"<parallelGateway id='{id}'/>";

    public static string End(string id = "end", string? status = null, bool terminates = false) =>
        $"<endEvent id='{id}' uar:status='{status}'>{(terminates ? "<terminateEventDefinition/>" : "")}</endEvent>";

    /// <summary>Its id is <c>from-to</c>, with the outcome after that when it has one.</summary>
    public static string Flow(string from, string to, string? outcome = null, string? when = null) =>
        $"<sequenceFlow id='{from}-{to}{(outcome is null ? "" : "-" + outcome)}' sourceRef='{from}' targetRef='{to}'"
        + $" uar:outcome='{outcome}'><conditionExpression>{SecurityElement.Escape(when)}</conditionExpression></sequenceFlow>";

    public static string Chain(params string[] ids) => string.Concat(ids.Zip(ids.Skip(1), (from, to) => Flow(from, to)));

    /// <summary>Each has a deadline and a reminder, and all must approve.</summary>
    public static ProcessModel ParallelApprovals(int count) => Process(
    [
        Start(), Parallel("split"), Parallel("join"), Service("grant", "access.grant"),
        End(), Service("tell"), End("no", "rejected", terminates: true),
        Chain("start", "split"), Chain("join", "grant", "end"), Chain("tell", "no"),
        .. Enumerable.Range(1, count).Select(number => $"a{number}").SelectMany(id => new[]
        {
            Approval(id), Timer($"{id}-late", id), Timer($"{id}-due", id, interrupting: false),
            Service($"{id}-remind"), End($"{id}-reminded"),
            Chain("split", id), Flow(id, "join", "approved"), Flow(id, "tell", "rejected"), Chain($"{id}-late", "tell"),
            Chain($"{id}-due", $"{id}-remind", $"{id}-reminded"),
        }),
    ]);

    private static string Time(string kind, string time) =>
        $"<timerEventDefinition><{kind}>{SecurityElement.Escape(time)}</{kind}></timerEventDefinition>";

    private static string Inputs(string[] inputs) => "<extensionElements>"
        + string.Concat(inputs.Select(input => input.Split('=', 2))
            .Select(pair => $"<uar:input name='{pair[0]}' value='{SecurityElement.Escape(pair[1])}'/>"))
        + "</extensionElements>";
}
