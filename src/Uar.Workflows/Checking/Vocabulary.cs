using Uar.Workflows.Model;

namespace Uar.Workflows.Checking;

/// <summary>The names that a workflow may use on this installation.</summary>
public sealed record Vocabulary(IReadOnlyDictionary<string, ActivityDeclaration> Activities, IReadOnlySet<string> Templates)
{
    /// <summary>The roles that a person field, an approval or a mail may name; null when any will do.</summary>
    public IReadOnlyList<string>? Roles { get; init; }

    /// <summary>The endpoints that give access.</summary>
    public IReadOnlySet<string> Endpoints { get; init; } = new HashSet<string>();

    public IReadOnlySet<string> NoticeEndpoints { get; init; } = new HashSet<string>();

    internal ActivityDeclaration? DeclarationOf(TaskNode task) => task.Activity is { } name ? Activities.GetValueOrDefault(name) : null;
}
