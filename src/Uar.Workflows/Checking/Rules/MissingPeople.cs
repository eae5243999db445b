using Uar.Workflows.Expressions;
using Uar.Workflows.Model;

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
        from entry in value.Split(';', StringSplitOptions.TrimEntries).Distinct()
        let fault = FaultOf(entry, process, vocabulary)
        where fault is not null
        select At(task, $"{Title(task)} names '{entry}', but {fault}.");

    private static string? FaultOf(string entry, ProcessModel process, Vocabulary vocabulary)
    {
        // A run that the system starts has the answers and the resource of the first request.
        var form = process.Nodes.OfType<StartEvent>().FirstOrDefault(start => Triggers.HasForm(start.Trigger));
        return entry.Split(':', 2, StringSplitOptions.TrimEntries) switch
        {
            ["role", not "" and var role] when vocabulary.Roles is { } roles && !roles.Contains(role, StringComparer.OrdinalIgnoreCase) =>
                $"the roles are: {OneOf(roles)}",
            ["sponsor"] when form is not null && !form.Fields.Any(field => field.Name == "sponsor") =>
                "the form has no field named 'sponsor' to say who that is",
            ["resource"] when form is not null && !HasResource(form, process) =>
                "the request has no resource. Choose one on the start event, or give the form a resource field",
            _ => null,
        };
    }

    private static bool HasResource(StartEvent form, ProcessModel process) =>
        form.Resource is not null || form.Fields.Any(field => field.Type == FieldTypes.Resource)
        || process.Nodes.OfType<TaskNode>().Any(task => task.Activity == "access.grant" && task.Inputs.ContainsKey("resource"));
}
