using Uar.Workflows.Model;

namespace Uar.Workflows.Forms;

public static class FormValidator
{
    public const int Megabyte = 1024 * 1024;
    public const int MostFiles = 3;

    /// <param name="typed">What was sent, by field name. Names that are no field are ignored.</param>
    /// <param name="internalDomains">The site's own mail domains.</param>
    public static FormResult Validate(
        IReadOnlyList<FormField> fields, IReadOnlyDictionary<string, IReadOnlyList<string>> typed, IReadOnlyList<string> internalDomains)
    {
        var answers = new Dictionary<string, Answer>();
        foreach (var field in fields)
        {
            var values = typed.GetValueOrDefault(field.Name, []).Select(TypedText.Trim).Where(value => value != "").Distinct().ToList();
            answers[field.Name] = FieldReader.Read(field, values, internalDomains);
        }

        var errors = new Dictionary<string, string>();
        foreach (var field in fields)
        {
            var answer = answers[field.Name];
            if ((answer.IsEmpty ? AskFor(field, fields, answers) : answer.Error) is { } error)
            {
                errors[field.Name] = error;
            }
        }

        return new FormResult(answers.ToDictionary(answer => answer.Key, answer => answer.Value.Value), errors);
    }

    /// <summary>The longest text that the field takes, for its <c>maxlength</c>.</summary>
    public static int MostCharacters(FormField field) => FieldReader.MostCharacters(field);

    public static int MostMegabytes(FormField field) => FieldReader.MostMegabytes(field);

    public static int MostBytes(FormField field) => MostMegabytes(field) * Megabyte;

    /// <returns>Null when the field may stay empty.</returns>
    private static string? AskFor(FormField field, IReadOnlyList<FormField> fields, Dictionary<string, Answer> answers)
    {
        if (fields.FirstOrDefault(each => each.Name == field.RequiredUnless) is { } other)
        {
            return answers[other.Name].IsEmpty ? $"Answer either this or “{other.Label}”." : null;
        }

        return !field.Required ? null : field.Type switch
        {
            FieldTypes.Checkbox => "Tick this box to go on.",
            FieldTypes.Choice or FieldTypes.Resource => "Choose one of the options.",
            FieldTypes.Events => "Choose at least one event.",
            FieldTypes.Email => "Enter an e-mail address.",
            FieldTypes.File => "Choose a file.",
            _ => "Fill in this field.",
        };
    }
}
