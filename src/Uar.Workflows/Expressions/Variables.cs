using Uar.Workflows.Model;

namespace Uar.Workflows.Expressions;

/// <summary>The variables that a diagram's Liquid can read, with their types. A test compares them with the values of a real run.</summary>
public static class Variables
{
    public const string Groups = "requester.groups";
    public const string ResourceKey = "resource.key";

    private static readonly Dictionary<string, Shape> Term = new()
    {
        ["key"] = Shape.Text,
        ["name"] = Shape.Text,
        ["start"] = Shape.Time,
        ["end"] = Shape.Time,
        ["until"] = Shape.Time,
        ["untilText"] = Shape.Text,
    };

    private static readonly Dictionary<string, Shape> Stranger = new()
    {
        ["name"] = Shape.Text,
        ["email"] = Shape.Text,
        ["username"] = Shape.Text,
    };

    private static readonly Dictionary<string, Shape> SignedIn = new(Stranger)
    {
        ["groups"] = Shape.List,
        ["department"] = Shape.Text,
        ["title"] = Shape.Text,
        ["manager"] = Shape.Text,
    };

    private static readonly Dictionary<string, Shape> OfEveryRun = new()
    {
        ["request"] = Shape.Of(new()
        {
            ["id"] = Shape.Text,
            ["workflow"] = Shape.Text,
            ["title"] = Shape.Text,
            ["status"] = Shape.Text,
            ["statusText"] = Shape.Text,
            ["createdAt"] = Shape.Time,
            ["until"] = Shape.Time,
        }),
        ["resource"] = Shape.Of(new() { ["key"] = Shape.Text, ["name"] = Shape.Text, ["longestDuration"] = Shape.Duration }),
        ["term"] = Shape.Of(new(Term) { ["next"] = Shape.Of(Term) }),
        ["grant"] = Shape.Of(new()
        {
            ["from"] = Shape.Time,
            ["until"] = Shape.Time,
            ["untilText"] = Shape.Text,
            ["hours"] = Shape.Number,
            ["ended"] = Shape.Flag,
            ["superseded"] = Shape.Flag,
        }),
        ["site"] = Shape.Of(new() { ["name"] = Shape.Text, ["url"] = Shape.Text, ["timeZone"] = Shape.Text }),
    };

    /// <summary>Every variable that holds a value, such as <c>term.next.start</c>.</summary>
    public static IEnumerable<string> PathsOf(ProcessModel process) => Leaves("", OfConditions(process));

    /// <summary>True for an input or a condition that needs more of the requester than their name and address.</summary>
    public static bool ReadsTheDirectory(string expression) =>
        new[] { Groups, "requester.department", "requester.title", "manager" }.Any(
            name => expression.Contains(name, StringComparison.Ordinal));

    /// <summary>The variables that hold the key of the request's resource.</summary>
    public static IEnumerable<string> NamingTheResource(ProcessModel process) =>
        FieldsOf(process).Where(field => field.Type == FieldTypes.Resource).Select(field => $"form.{field.Name}").Append(ResourceKey);

    /// <summary>The texts that the diagram's conditions compare variables with.</summary>
    public static IEnumerable<(SequenceFlow Flow, string Path, string Text)> ComparedIn(ProcessModel process)
    {
        var variables = OfConditions(process);
        return from flow in process.Flows
               where flow.Condition is not null
               from comparison in TypeCheck.OfCondition(flow.Condition!, variables).Texts
               select (flow, comparison.Path, comparison.Text);
    }

    internal static Shape Of(ProcessModel process) => Shape.Of(new(OfEveryRun)
    {
        ["requester"] = Shape.Of(
            process.Nodes.OfType<StartEvent>().Any(start => start.Trigger == Triggers.PublicForm) ? Stranger : SignedIn),
        ["form"] = Shape.Of(FieldsOf(process).DistinctBy(field => field.Name).ToDictionary(field => field.Name, ShapeOf)),
    });

    /// <summary>
    /// The variables plus <c>needs</c>, which only conditions can read, because it is computed from the grant step's inputs.
    /// </summary>
    internal static Shape OfConditions(ProcessModel process) => Shape.Of(new(Of(process).Members)
    {
        ["needs"] = Shape.Of(process.StagesTested.ToDictionary(name => name, _ => Shape.Flag)),
    });

    private static IEnumerable<FormField> FieldsOf(ProcessModel process) =>
        process.Nodes.OfType<StartEvent>().SelectMany(start => start.Fields);

    private static IEnumerable<string> Leaves(string path, Shape shape) =>
        shape.Kind == ValueKind.Record ? shape.Members.SelectMany(member => Leaves($"{path}{member.Key}.", member.Value)) : [path[..^1]];

    private static Shape ShapeOf(FormField field) => new(field.Type switch
    {
        FieldTypes.Number => ValueKind.Number,
        FieldTypes.Checkbox => ValueKind.Flag,
        FieldTypes.Date => ValueKind.Date,
        FieldTypes.Duration => ValueKind.Duration,
        FieldTypes.Events => ValueKind.List,
        _ => ValueKind.Text,
    })
    {
        Options = field.Type == FieldTypes.Choice ? [.. field.Options.Select(option => option.Value)] : null,
        EmptyWith = field is { Required: true, RequiredUnless: null } or { Type: FieldTypes.Checkbox } ? null : $"form.{field.Name}",
    };
}
