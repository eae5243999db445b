namespace Uar.Workflows.Model;

/// <summary>What an activity takes and gives. Validation, runtime and docs all read this one description.</summary>
public sealed record ActivityDeclaration(string Name, string Title, string Help)
{
    /// <summary>True for an activity that belongs on a user task.</summary>
    public bool WaitsForPerson { get; init; }

    /// <summary>True when the activity gives access, and so must follow an approval.</summary>
    public bool Grants { get; init; }

    /// <summary>True when the outcome <c>approved</c> counts as an approval.</summary>
    public bool Approves { get; init; }

    /// <summary>What a simulation shows in place of running the activity.</summary>
    public ActivityEffect Effect { get; init; }

    public IReadOnlyList<InputDeclaration> Inputs { get; init; } = [];

    public IReadOnlyList<string> Outcomes { get; init; } = [];

    /// <summary>The declared outcomes, and those that the task adds through an <see cref="InputKind.Outcomes"/> input.</summary>
    public IReadOnlyList<string> OutcomesOf(TaskNode task) =>
    [
        .. Outcomes
            .Concat(Inputs.Where(input => input.Kind == InputKind.Outcomes)
                .SelectMany(input => task.Inputs.GetValueOrDefault(input.Name, "")
                    .Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)))
            .Distinct(),
    ];
}

public sealed record InputDeclaration(string Name, InputKind Kind, string Help)
{
    public bool Required { get; init; }

    /// <summary>The allowed values of a <see cref="InputKind.Choice"/>.</summary>
    public IReadOnlyList<string> Choices { get; init; } = [];
}

public enum InputKind
{
    Text,
    Count,
    Flag,
    Choice,

    /// <summary>A role, a group, a user, the holders of a resource, or a word such as sponsor; semicolons join several.</summary>
    Approvers,

    /// <summary>As <see cref="Approvers"/>, or <c>requester</c>.</summary>
    Recipients,
    Outcomes,
    Template,
    Resource,
    Endpoint,
    NoticeEndpoint,
    Time,
    TimeOrDuration,
}

public static class Outcomes
{
    public const string Approved = "approved";
    public const string Rejected = "rejected";
}
