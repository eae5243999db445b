using Uar.Workflows.Model;
using Uar.Workflows.Time;
using Traits = System.Collections.Generic.Dictionary<string, string?>;

namespace Uar.Workflows.Comparing;

public enum ChangeKind
{
    Added,
    Removed,
    Changed,
}

/// <summary>One setting of an element. Null stands for "not set".</summary>
public sealed record Difference(string What, string? Before, string? After);

public sealed record ElementChange(string Id, ChangeKind Kind, string Title, IReadOnlyList<Difference> Differences);

/// <summary>Compares the behaviour and texts of two versions of a process. Layout is ignored.</summary>
public static class ProcessDiff
{
    public static IReadOnlyList<ElementChange> Between(ProcessModel before, ProcessModel after)
    {
        var (old, now) = (Elements(before), Elements(after));
        var changes = new List<ElementChange>();
        foreach (var id in now.Keys.Union(old.Keys))
        {
            var (was, becomes) = (old.GetValueOrDefault(id), now.GetValueOrDefault(id));
            var kind = was is null ? ChangeKind.Added : becomes is null ? ChangeKind.Removed : ChangeKind.Changed;
            var (left, right) = (was?.Traits ?? [], becomes?.Traits ?? []);
            var differences = right.Keys.Union(left.Keys)
                .Select(what => new Difference(what, left.GetValueOrDefault(what), right.GetValueOrDefault(what)))
                .Where(each => each.Before != each.After && (kind == ChangeKind.Changed || each.What is not ("Name" or "Kind")))
                .Select(each => InWords(each, before, after)).ToList();
            if (kind != ChangeKind.Changed || differences.Count > 0 || was?.Ends != becomes?.Ends)
            {
                if (kind == ChangeKind.Changed && was!.Ends != becomes!.Ends)
                {
                    differences.Add(new Difference("Connects", was.Title, becomes.Title));
                }

                changes.Add(new ElementChange(id, kind, (becomes ?? was)!.Title, differences));
            }
        }

        return changes;
    }

    /// <summary>Two expressions that read the same in words are shown as they are written.</summary>
    private static Difference InWords(Difference written, ProcessModel before, ProcessModel after)
    {
        string? Words(string? value, ProcessModel process) => value is null ? null
            : written.What.Contains("condition", StringComparison.OrdinalIgnoreCase) ? ExpressionWords.OfCondition(value, process)
                : ExpressionWords.OfText(value, process);
        var worded = written with { Before = Words(written.Before, before), After = Words(written.After, after) };
        return worded.Before == worded.After ? written : worded;
    }

    private static Dictionary<string, Element> Elements(ProcessModel process)
    {
        string Name(string id) => process.Find(id) switch
        {
            { Name: { Length: > 0 } name } => $"“{name}”",
            BoundaryEvent boundary when process.Find(boundary.AttachedTo) is { Name: { } host } =>
                $"the {KindOf(boundary).ToLowerInvariant()} of “{host}”",
            var node => $"an unnamed {KindOf(node).ToLowerInvariant()}",
        };
        var all = new Dictionary<string, Element>
        {
            [process.Key] = new("The workflow", new() { ["Name"] = process.Name, ["Description"] = process.Documentation }),
        };
        foreach (var node in process.Nodes)
        {
            var traits = new Traits(TraitsOf(process, node))
            {
                ["Kind"] = KindOf(node),
                ["Name"] = node.Name,
                ["Notes"] = node.Documentation,
            };
            var host = (node as BoundaryEvent)?.AttachedTo;
            var title = string.IsNullOrEmpty(node.Name) ? KindOf(node) : $"{KindOf(node)} {Name(node.Id)}";
            all[node.Id] = new(host is null ? title : $"{title} on {Name(host)}", traits, host);
        }

        foreach (var flow in process.Flows)
        {
            all[flow.Id] = new(
                $"Arrow from {Name(flow.Source)} to {Name(flow.Target)}",
                new() { ["Name"] = flow.Name, ["Outcome"] = flow.Outcome, ["Condition"] = flow.Condition },
                $"{flow.Source} {flow.Target}");
        }

        return all;
    }

    private static string KindOf(Node? node) => node switch
    {
        StartEvent => "Start",
        UserTask => "Task",
        ServiceTask => "Step",
        ExclusiveGateway => "Choice",
        ParallelGateway => "Split or join",
        BoundaryTimer { Interrupting: true } => "Deadline",
        BoundaryTimer => "Timer",
        BoundaryError => "Error path",
        TimerWait => "Wait",
        EndEvent => "End",
        _ => "Element",
    };

    private static Traits TraitsOf(ProcessModel process, Node node) => node switch
    {
        StartEvent start => new(start.Fields.DistinctBy(field => field.Name).Select(field => Trait($"Field {field.Name}", Describe(field))))
        {
            ["Started by"] = start.Trigger,
            ["Resource"] = start.Resource,
            ["Order of the fields"] = Listed(start.Fields.Select(field => field.Name)),
        },
        TaskNode task => new(task.Inputs.Select(input => Trait($"Input {input.Key}", input.Value)))
        {
            ["Activity"] = task.Activity,
            ["Status meanwhile"] = (task as UserTask)?.Status,
        },
        ExclusiveGateway gateway => new()
        {
            ["Default arrow"] = process.Outgoing(gateway.Id).Where(flow => flow.Id == gateway.DefaultFlow)
                .Select(flow => $"to {process.Find(flow.Target)?.Name ?? KindOf(process.Find(flow.Target))}").FirstOrDefault(),
            ["Order of the conditions"] = Listed(process.Outgoing(gateway.Id).Select(flow => flow.Condition)),
        },
        BoundaryTimer boundary => new() { [boundary.Timer.Kind.ToString()] = boundary.Timer.Expression },
        TimerWait wait => new() { [wait.Timer.Kind.ToString()] = wait.Timer.Expression },
        EndEvent end => new() { ["Status"] = end.Status, ["Stops other branches"] = end.Terminates ? "yes" : null },
        _ => [],
    };

    private static KeyValuePair<string, string?> Trait(string what, string? value) => new(what, value);

    private static string? Listed(IEnumerable<string?> values) =>
        values.OfType<string>().ToList() is { Count: > 1 } list ? string.Join(", ", list) : null;

    private static string? Describe(FormField field) => Listed(
    [
        $"“{field.Label}”",
        field.Type,
        field.Required ? "required" : null,
        field.RequiredUnless is { } other ? $"required without {other}" : null,
        field.Max is { } max ? $"at most {TimeText.Length(max)}" : null,
        field.Domain is { } domain ? $"{domain} addresses" : null,
        field.Role is { } role ? $"role {role}" : null,
        field.Help is { } help ? $"help “{help}”" : null,
        .. field.Options.Select(option => $"option {option.Value} “{option.Label}”"),
    ]);

    /// <param name="Ends">
    /// The ids of the elements that it connects or is attached to. They are compared instead of names, so a rename changes no arrow.
    /// </param>
    private sealed record Element(string Title, Traits Traits, string? Ends = null);
}
