using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Mail.Editing;

/// <summary>Which workflows name a template: in their latest version, or in one that a request still runs on.</summary>
[Scoped]
public sealed class TemplateUses(UarDb db, DefinitionStore definitions, ActivityCatalog activities)
{
    /// <summary>A sample answer for each field that the template could read: those of the workflows that send it, else of all.</summary>
    public async Task<Dictionary<string, object?>> SampleAnswersAsync(string template, CancellationToken ct)
    {
        var senders = TemplateGuide.OccasionOf(template) is null ? (await WorkflowsByTemplateAsync(ct))[template].ToList() : [];
        var drafts = await db.WorkflowDrafts.Select(draft => draft.File).ToListAsync(ct);
        var processes = (await definitions.AllLatestAsync(ct)).Select(definition => definition.Process)
            .Concat(drafts.Select(file => WorkflowFiles.Read(file))).ToList();

        // A workflow without a form reads the answers of the request that it follows.
        var hasOwnForms = senders is not [] && processes.Where(each => senders.Contains(each.Key)).All(each => FieldsOf(each).Any());
        return processes.Where(process => !hasOwnForms || senders.Contains(process.Key)).SelectMany(FieldsOf)
            .Append(new FormField(Request.Justification, "Justification", FieldTypes.LongText))
            .DistinctBy(field => field.Name).ToDictionary(field => field.Name, SampleOf);
    }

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

    private static IEnumerable<FormField> FieldsOf(ProcessModel process) =>
        process.Nodes.OfType<StartEvent>().SelectMany(start => start.Fields);

    private static object? SampleOf(FormField field) => field.Type switch
    {
        FieldTypes.Duration => "4 hours",
        FieldTypes.Number => 3m,
        FieldTypes.Checkbox => true,
        FieldTypes.Date => "2030-03-14",
        FieldTypes.Choice when field.Options is [var first, ..] => first.Value,
        _ => $"(the answer to “{field.Label}”)",
    };
}
