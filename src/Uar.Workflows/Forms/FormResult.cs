namespace Uar.Workflows.Forms;

/// <param name="Answers">
/// One for every field: a string, decimal, bool or list of strings. Null when the field is empty or has an error; an unticked
/// checkbox is false.
/// </param>
/// <param name="Errors">A sentence for each field with a fault, by field name.</param>
public sealed record FormResult(IReadOnlyDictionary<string, object?> Answers, IReadOnlyDictionary<string, string> Errors)
{
    public bool IsValid => Errors.Count == 0;
}
