using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Definitions;

namespace Uar.Core.Processes.Catalogue;

/// <summary>The forms that a resource can be offered in, for whoever looks after the resources.</summary>
[Scoped]
public sealed class ViewResourceForms(Gate gate, DefinitionStore definitions)
{
    public async Task<IReadOnlyList<ResourceForm>> RunAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Settings), ct);
        return [.. (await ResourceForm.AllAsync(definitions, ct)).Where(form => form.NeedsResource).OrderBy(form => form.Process.Name)];
    }
}
