using Uar.Workflows.Expressions;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;

namespace Uar.Workflows.Checking.Rules;

/// <summary>Approvers and recipients that are well formed but can name nobody, so that every run would stop at an incident.</summary>
internal sealed class MissingPeople() : Rule(RuleNames.BadInput)
{
    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary) =>
        from task in process.Nodes.OfType<TaskNode>()
        from input in vocabulary.DeclarationOf(task)?.Inputs ?? []
        where input.Kind is InputKind.Approvers or InputKind.Recipients
        let value = task.Inputs.GetValueOrDefault(input.Name, "")
        where !Liquid.IsTemplate(value)
        from entry in Who.Split(value).Distinct()
        let fault = UnknownRole(entry, vocabulary) ?? WhyNobodyIs(entry, process)
        where fault is not null
        select At(task, $"{Title(task)} names '{entry}', but {fault}.").WithPath(process);

    /// <summary>Why the entry can name nobody, given the diagram's form; null when it can name someone.</summary>
    public static string? WhyNobodyIs(string entry, ProcessModel process)
    {
        // A run that the system starts has the answers and the resource of the first request.
        var form = process.Nodes.OfType<StartEvent>().FirstOrDefault(start => Triggers.HasForm(start.Trigger));
        return form is null ? null : entry switch
        {
            Who.Sponsor when !form.Fields.Any(field => field.Name == Who.Sponsor) =>
                "the form has no field named 'sponsor' to say who that is",
            Who.Manager when form.Trigger == Triggers.PublicForm => "whoever sends a public form is not signed in, and so has no manager",
            _ when (entry is Who.Resource or Who.Owners || Who.StageIn(entry) is not null) && !HasResource(form, process) =>
                "the request has no resource. Choose one on the start event, or give the form a resource field",
            _ => null,
        };
    }

    private static string? UnknownRole(string entry, Vocabulary vocabulary) =>
        entry.Split(':', 2, StringSplitOptions.TrimEntries) is ["role", not "" and var role]
        && vocabulary.Roles is { } roles && !roles.Contains(role, StringComparer.OrdinalIgnoreCase)
            ? $"the roles are: {OneOf(roles)}"
            : null;

    public static bool HasResource(StartEvent form, ProcessModel process) =>
        form.Resource is not null || form.Fields.Any(field => field.Type == FieldTypes.Resource)
        || process.Nodes.OfType<TaskNode>().Any(task => task.Activity == ActivityNames.Grant && task.Inputs.ContainsKey("resource"));
}
