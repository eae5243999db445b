using System.Text.RegularExpressions;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;

namespace Uar.Workflows.Checking.Rules;

/// <summary>The form must be one that can be drawn and filled in.</summary>
internal sealed partial class BadFields() : Rule(RuleNames.BadInput)
{
    private static readonly string[] Types =
    [
        FieldTypes.Text, FieldTypes.LongText, FieldTypes.Number, FieldTypes.Email, FieldTypes.Date, FieldTypes.Duration, FieldTypes.Choice,
        FieldTypes.Checkbox, FieldTypes.Person, FieldTypes.Resource, FieldTypes.Events, FieldTypes.File,
    ];

    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary) =>
        process.Nodes.OfType<StartEvent>().SelectMany(start => FaultsOf(start, vocabulary).Select(fault => At(start, fault)));

    private static IEnumerable<string> FaultsOf(StartEvent start, Vocabulary vocabulary)
    {
        if (Triggers.TakesAddress(start.Trigger)
            && !start.Fields.Any(field => field is { Type: FieldTypes.Email, Required: true, RequiredUnless: null }))
        {
            yield return start.Trigger == Triggers.PublicForm
                ? "A public form needs a required field of the type email, since nothing else says who is asking."
                : "A profile form needs a required field of the type email, for the address that the account is to get.";
        }

        if (start.Fields.Count(field => field.Type == FieldTypes.Resource) > 1)
        {
            yield return "The form has several resource fields, but a request is for one resource.";
        }

        if (start.Fields.Count(field => field.Type == FieldTypes.File) > FormValidator.MostFiles)
        {
            yield return $"A form can have at most {FormValidator.MostFiles} file fields.";
        }

        // Browsers' form posts are read without regard to case.
        foreach (var repeated in start.Fields.CountBy(field => field.Name, StringComparer.OrdinalIgnoreCase).Where(name => name.Value > 1))
        {
            yield return $"Several fields are named '{repeated.Key}'.";
        }

        foreach (var field in start.Fields.Where(field => field is { Type: FieldTypes.Person, Role: not null }
            && start.Trigger != Triggers.Form))
        {
            yield return $"The field '{field.Name}' has a role, which only a form with the trigger '{Triggers.Form}' checks: "
                + "a stranger must not learn who has it. Remove the role, or have requesters sign in.";
        }

        var names = start.Fields.Select(field => field.Name).ToHashSet();
        foreach (var field in start.Fields)
        {
            if (FaultOf(field, names, vocabulary) is { } fault)
            {
                yield return $"The field '{field.Name}' {fault}.";
            }
        }
    }

    private static string? FaultOf(FormField field, HashSet<string> names, Vocabulary vocabulary) => field switch
    {
        _ when !FieldName().IsMatch(field.Name) => "needs a name of letters, digits, - and _ that starts with a letter",
        _ when !Types.Contains(field.Type) => $"has the type '{field.Type}', which is none of: {OneOf(Types)}",
        { Max: not null, Type: FieldTypes.File } when !FieldReader.HasUsableMax(field) =>
            $"has '{field.Max}' as its max, but a file's is a number of megabytes from 1 to {FieldReader.LargestFile}",
        { Max: not null } when !FieldReader.HasUsableMax(field) =>
            $"has '{field.Max}' as its max, which is no limit for the type {field.Type}",
        { RequiredUnless: { } other } when other == field.Name || !names.Contains(other) =>
            $"is required unless '{other}', which is no other field",
        { Domain: not null, Type: not FieldTypes.Email } => "has a domain, which only an email field takes",
        { Domain: not (null or MailDomains.Internal or MailDomains.External) } =>
            $"has the domain '{field.Domain}', not internal or external",
        { Role: not null, Type: not FieldTypes.Person } => "has a role, which only a person field takes",
        { Role: { } role } when vocabulary.Roles is { } roles && !roles.Contains(role) =>
            $"has the role '{role}', which is none of: {OneOf(roles)}",
        { Type: FieldTypes.Choice, Options: [] } => "is a choice without options",
        _ when field.Options.CountBy(option => option.Value).Any(value => value.Key == "" || value.Value > 1) =>
            "needs a value of its own for each option",
        _ => null,
    };

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_-]{0,63}\z")]
    private static partial Regex FieldName();
}
