using Uar.Core.Platform.Errors;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Definitions;

/// <summary>Chooses among the workflows that Uar starts by itself, one for each occasion.</summary>
internal static class StartedWorkflows
{
    private static readonly string[] Shipped = ["renewal", "member-addition", "access-review"];

    /// <summary>One that is drawn for the resource comes before the general one.</summary>
    public static ProcessModel? Choose(string trigger, string? resourceKey, IEnumerable<ProcessModel> inUse) => inUse
        .Where(process => process.Start.Trigger == trigger && (process.Start.Resource ?? resourceKey) == resourceKey)
        .OrderBy(process => (process.Start.Resource is null, !Shipped.Contains(process.Key), process.Key)).FirstOrDefault();

    /// <exception cref="StepFailedException">There is none.</exception>
    public static async Task<Definition> StartedByAsync(
        this DefinitionStore definitions, string trigger, string? resourceKey, CancellationToken ct)
    {
        var all = await definitions.InUseAsync(ct);
        return Choose(trigger, resourceKey, all.Select(each => each.Process)) is { } process
            ? all.First(each => each.Process == process)
            : throw new StepFailedException($"No published workflow starts with the trigger '{trigger}'. Publish one, and retry.");
    }
}
