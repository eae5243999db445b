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
}

public static class RuleNames
{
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
