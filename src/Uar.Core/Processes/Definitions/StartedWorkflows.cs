using Uar.Core.Platform.Errors;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Definitions;

/// <summary>Picks the workflow for a trigger that Uar fires by itself, such as a renewal that is due.</summary>
internal static class StartedWorkflows
{
    private static readonly string[] Shipped = ["renewal", "member-addition", "access-review"];

    /// <summary>A workflow that names the resource is preferred to a general one.</summary>
    public static ProcessModel? Choose(string trigger, string? resourceKey, IEnumerable<ProcessModel> inUse) => inUse
        .Where(process => process.Start.Trigger == trigger && (process.Start.Resource ?? resourceKey) == resourceKey)
        .OrderBy(process => (process.Start.Resource is null, !Shipped.Contains(process.Key), process.Key)).FirstOrDefault();

    /// <exception cref="StepFailedException">No workflow in use has this trigger.</exception>
    public static async Task<Definition> StartedByAsync(
        this DefinitionStore definitions, string trigger, string? resourceKey, CancellationToken ct)
    {
        var all = await definitions.InUseAsync(ct);
        return Choose(trigger, resourceKey, all.Select(each => each.Process)) is { } process
            ? all.First(each => each.Process == process)
            : throw new StepFailedException($"No published workflow starts with the trigger '{trigger}'. Publish one, and retry.");
    }
}
