using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Mail.Editing;

/// <summary>Which workflows name a template: in their latest version, or in one that a request still runs on.</summary>
[Scoped]
public sealed class TemplateUses(UarDb db, DefinitionStore definitions, ActivityCatalog activities)
{
    public async Task<ILookup<string, string>> WorkflowsByTemplateAsync(CancellationToken ct)
    {
        List<Definition> live = [.. await definitions.AllLatestAsync(ct)];
        foreach (var id in await db.Instances.Where(each => each.EndedAt == null).Select(each => each.VersionId).Distinct().ToListAsync(ct))
        {
            live.Add(await definitions.GetAsync(id, ct));
        }

        var uses =
            from definition in live
            from task in definition.Process.Nodes.OfType<TaskNode>()
            from input in activities.Declarations.GetValueOrDefault(task.Activity ?? "")?.Inputs ?? []
            where input.Kind == InputKind.Template
            select (Template: task.Inputs.GetValueOrDefault(input.Name, "").Trim(), definition.Process.Key);
        return uses.Distinct().ToLookup(use => use.Template, use => use.Key);
    }
}
