using System.Text.Json.Serialization;
using Uar.Workflows.Checking.Paths;
using Uar.Workflows.Model;

namespace Uar.Workflows.Checking;

/// <summary>One reason why a workflow cannot be published.</summary>
/// <param name="Rule">One of <see cref="RuleNames"/>.</param>
/// <param name="Element">The id of the element or flow to mend.</param>
public sealed record Finding(string Rule, string Element, string Message)
{
    /// <summary>The element's line in its file; 0 when it has none.</summary>
    public int Line { get; init; }

    /// <summary>For a rule about paths: the element ids of an example.</summary>
    public IReadOnlyList<string> Path { get; init; } = [];

    /// <summary>The ids of the flows that the example takes.</summary>
    public IReadOnlyList<string> Flows { get; init; } = [];

    /// <summary>The example path as turns that the interpreter can replay.</summary>
    [JsonIgnore]
    public IReadOnlyList<Turn> Turns { get; init; } = [];

    /// <summary>True for an unknown stage name, which harms no resource. Such a finding does not keep a policy from being saved.</summary>
    [JsonIgnore]
    public bool IsHarmless { get; init; }

    /// <summary>True for the same fault at the same element, also in another version.</summary>
    public bool IsLike(Finding other) => (Rule, Element) == (other.Rule, other.Element);

    /// <summary>This finding with an example path: the shortest one from the start event to its element or flow.</summary>
    public Finding WithPath(ProcessModel process)
    {
        var flow = process.Flows.FirstOrDefault(each => each.Id == Element);
        var found = Graph.Search(process.Nodes.OfType<StartEvent>().Select(start => start.Id), process.Next);
        var path = found.ContainsKey(flow?.Source ?? Element) ? found.PathTo(flow?.Source ?? Element) : [];
        return flow is null || path.Count == 0 ? Along(process, path) : Along(process, [.. path, flow.Target]);
    }

    internal Finding Along(ProcessModel process, IReadOnlyList<string> path) => this with
    {
        Path = path,
        Flows = [.. path.Zip(path.Skip(1))
            .SelectMany(step => process.Outgoing(step.First).Where(flow => flow.Target == step.Second).Take(1))
            .Select(flow => flow.Id)],
    };

    /// <summary>For a terminal or a log: element, message and rule, and the path on a line of its own.</summary>
    public string Describe() => $"{Element}: {Message} [{Rule}]{(Path.Count == 0 ? "" : $"\n    path: {string.Join(" -> ", Path)}")}";
}

public static class RuleNames
{
    public const string GrantWithoutApproval = "grant-without-approval";
    public const string GrantAfterRejection = "grant-after-rejection";
    public const string GrantAfterTimeout = "grant-after-timeout";
    public const string PolicyUnmet = "policy-unmet";
    public const string WrongApprovers = "wrong-approvers";
    public const string SkippedApproval = "skipped-approval";
    public const string ApprovedWithoutGrant = "approved-without-grant";
    public const string UnverifiedRequester = "unverified-requester";
    public const string Deadlock = "deadlock";
    public const string TooComplex = "too-complex";
    public const string UnsupportedElement = "unsupported-element";
    public const string UnknownActivity = "unknown-activity";
    public const string BadInput = "bad-input";
    public const string BadExpression = "bad-expression";
    public const string UnscreenedForm = "unscreened-form";
    public const string WaitWithoutDeadline = "wait-without-deadline";
    public const string UnhandledOutcome = "unhandled-outcome";
    public const string EndlessLoop = "endless-loop";
    public const string Unreachable = "unreachable";
}
