using Uar.Core.Access.Resources;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Catalogue;

/// <summary>How a workflow's form comes by its resource.</summary>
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

    /// <summary>Of every published workflow that offers a form to all comers. A profile form is only for accounts without an address.</summary>
    public static async Task<IReadOnlyList<ResourceForm>> AllAsync(DefinitionStore definitions, CancellationToken ct) =>
    [
        .. (await definitions.AllLatestAsync(ct)).Select(definition => definition.Process)
            .Where(process => process.Start.Trigger is Triggers.PublicForm or Triggers.Form).Select(Of),
    ];

    public bool Offers(Resource resource) =>
        resource.RetiredAt is null && (resource.Key == NamedKey || (Field is not null && resource.Workflow == Process.Key));
}
