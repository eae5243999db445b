namespace Uar.Workflows.Model;

public abstract record Node(string Id)
{
    public string? Name { get; init; }

    public string? Documentation { get; init; }

    /// <summary>The element's line in its file; 0 when it was not read from one.</summary>
    public int Line { get; init; }
}

/// <param name="Trigger">One of <see cref="Triggers"/> in a valid file.</param>
public sealed record StartEvent(string Id, string? Trigger, string? Resource, IReadOnlyList<FormField> Fields) : Node(Id);

/// <param name="Inputs">Liquid templates by input name.</param>
public abstract record TaskNode(string Id, string? Activity, IReadOnlyDictionary<string, string> Inputs) : Node(Id)
{
    /// <summary>The input <c>approvers</c>, with its Liquid not rendered; null when it is missing or empty.</summary>
    public string? Approvers => Inputs.GetValueOrDefault("approvers") is { Length: > 0 } written ? written : null;
}

public sealed record ServiceTask(string Id, string? Activity, IReadOnlyDictionary<string, string> Inputs) : TaskNode(Id, Activity, Inputs);

/// <param name="Status">The request's status while the task waits.</param>
public sealed record UserTask(string Id, string? Activity, IReadOnlyDictionary<string, string> Inputs, string? Status)
    : TaskNode(Id, Activity, Inputs);

public sealed record ExclusiveGateway(string Id, string? DefaultFlow) : Node(Id);

public sealed record ParallelGateway(string Id) : Node(Id);

public abstract record BoundaryEvent(string Id, string AttachedTo) : Node(Id);

public sealed record BoundaryTimer(string Id, string AttachedTo, bool Interrupting, TimerDefinition Timer) : BoundaryEvent(Id, AttachedTo);

/// <param name="ErrorRef">The one error that it is drawn to catch, if it names one.</param>
public sealed record BoundaryError(string Id, string AttachedTo, string? ErrorRef = null) : BoundaryEvent(Id, AttachedTo);

public sealed record TimerWait(string Id, TimerDefinition Timer) : Node(Id);

/// <param name="Status">Null when only this branch ends.</param>
public sealed record EndEvent(string Id, string? Status, bool Terminates) : Node(Id);

/// <summary>A flow element that Uar does not run, such as a script task.</summary>
public sealed record UnsupportedNode(string Id, string Type) : Node(Id);

/// <param name="Condition">A Liquid condition, without braces.</param>
public sealed record SequenceFlow(string Id, string Source, string Target, string? Outcome = null, string? Condition = null)
{
    public string? Name { get; init; }

    public int Line { get; init; }
}

public enum TimerKind
{
    Duration,
    Date,
    Cycle,
}

/// <param name="Expression">ISO 8601 once its Liquid is rendered.</param>
public sealed record TimerDefinition(TimerKind Kind, string Expression);

public static class Triggers
{
    public const string PublicForm = "public-form";
    public const string Form = "form";
    public const string ProfileForm = "profile-form";
    public const string RenewalDue = "renewal-due";
    public const string GrantStarted = "grant-started";
    public const string MemberAdded = "member-added";
    public const string ReviewOpened = "review-opened";

    public static bool HasForm(string? trigger) => trigger is PublicForm or Form or ProfileForm;

    /// <summary>True when the requester's address is typed into the form, and so is yet to be confirmed.</summary>
    public static bool TakesAddress(string? trigger) => trigger is PublicForm or ProfileForm;
}
