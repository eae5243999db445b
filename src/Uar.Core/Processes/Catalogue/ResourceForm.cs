using Uar.Core.Access.Resources;
using Uar.Core.Processes.Definitions;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Catalogue;

/// <summary>How a workflow's form gets its resource: from a field, or from the diagram.</summary>
/// <param name="Field">The field in which the requester chooses one.</param>
/// <param name="NamedKey">The resource that the diagram names itself.</param>
public sealed record ResourceForm(ProcessModel Process, FormField? Field, string? NamedKey)
{
    public bool NeedsResource => Field is not null || NamedKey is not null;

    public static ResourceForm Of(ProcessModel process) => new(
        process,
        process.Start.Fields.FirstOrDefault(field => field.Type == FieldTypes.Resource),
        process.Start.Resource ?? process.Nodes.OfType<TaskNode>()
            .FirstOrDefault(node => node.Activity == ActivityNames.Grant)?.Inputs.GetValueOrDefault("resource"));

    /// <summary>
    /// True for public and signed-in forms. A profile form is only for accounts without an address, so it offers no resource.
    /// </summary>
    public static bool IsOpenToAll(ProcessModel process) => process.Start.Trigger is Triggers.PublicForm or Triggers.Form;

    /// <summary>The public and signed-in forms of all workflows in use.</summary>
    public static async Task<IReadOnlyList<ResourceForm>> AllAsync(DefinitionStore definitions, CancellationToken ct) =>
        [.. (await definitions.InUseAsync(ct)).Select(definition => definition.Process).Where(IsOpenToAll).Select(Of)];

    /// <summary>The page on which someone asks for the resource.</summary>
    public string AddressOf(string key) =>
        $"/request/{Uri.EscapeDataString(Process.Key)}{(Field is null ? "" : $"?resource={Uri.EscapeDataString(key)}")}";

    /// <summary>True if this form offers the resource. A resource is offered only by the workflow that it names.</summary>
    public bool Offers(Resource resource) =>
        resource.RetiredAt is null && resource.Workflow == Process.Key && (Field is not null || resource.Key == NamedKey);
}
