using Uar.Workflows.Model;
using Uar.Workflows.Policies;

namespace Uar.Workflows.Checking;

/// <summary>The names that a workflow may use on this installation.</summary>
public sealed record Vocabulary(IReadOnlyDictionary<string, ActivityDeclaration> Activities, IReadOnlySet<string> Templates)
{
    /// <summary>The roles that a person field, an approval or a mail may name; null when any will do.</summary>
    public IReadOnlyList<string>? Roles { get; init; }

    /// <summary>The endpoints that give access.</summary>
    public IReadOnlySet<string> Endpoints { get; init; } = new HashSet<string>();

    public IReadOnlySet<string> NoticeEndpoints { get; init; } = new HashSet<string>();

    /// <summary>The resources that the workflow serves. The diagram is checked against the policy of each.</summary>
    public IReadOnlyList<ResourceFacts> Resources { get; init; } = [];

    /// <summary>The stages of resources that have no form. A diagram may name one of them before that resource is moved to it.</summary>
    public IReadOnlyList<string> OtherStages { get; init; } = [];

    internal ActivityDeclaration? DeclarationOf(TaskNode task) => task.Activity is { } name ? Activities.GetValueOrDefault(name) : null;
}
