using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Errors;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Steps;

public sealed record ActivityType(Type Type);

/// <summary>The installed activities, by the names that diagrams use.</summary>
public sealed class ActivityCatalog
{
    private readonly Dictionary<string, Type> _types = [];
    private readonly Lazy<Dictionary<string, ActivityDeclaration>> _declarations;

    // Activities depend on services that depend on this catalog, so they cannot be made in its constructor.
    public ActivityCatalog(IEnumerable<ActivityType> types, IServiceScopeFactory scopes) => _declarations = new(() =>
    {
        using var scope = scopes.CreateScope();
        var activities = types.Select(each => (IActivity)scope.ServiceProvider.GetRequiredService(each.Type)).ToList();
        activities.ForEach(activity => _types.Add(activity.Declaration.Name, activity.GetType()));
        return activities.ToDictionary(activity => activity.Declaration.Name, activity => activity.Declaration);
    });

    public IReadOnlyDictionary<string, ActivityDeclaration> Declarations => _declarations.Value;

    public ActivityDeclaration? DeclarationOf(Node? node) =>
        node is TaskNode { Activity: { } name } ? Declarations.GetValueOrDefault(name) : null;

    /// <summary>The node's name in the diagram, else its activity's.</summary>
    public string TitleOf(Node node) => node.Name ?? DeclarationOf(node)?.Title ?? node.Id;

    public IActivity Create(TaskNode node, IServiceProvider services) => DeclarationOf(node) is { } declaration
        ? (IActivity)services.GetRequiredService(_types[declaration.Name])
        : throw new StepFailedException($"The activity '{node.Activity}' is not installed.");
}
