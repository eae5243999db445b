using System.Globalization;
using System.Text.RegularExpressions;
using Uar.Workflows.Expressions;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;
using Uar.Workflows.Time;

namespace Uar.Workflows.Checking.Rules;

/// <summary>
/// Checks each task's inputs against its activity's declaration. For a value that contains Liquid, only the type can be checked.
/// </summary>
internal sealed partial class BadInputs() : Rule(RuleNames.BadInput)
{
    private const string People = "role:NAME, group:DN, user:NAME, holds:RESOURCE, sponsor, manager, owners or resource";

    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary) =>
        from task in process.Nodes.OfType<TaskNode>()
        let activity = vocabulary.DeclarationOf(task)
        where activity is not null
        from fault in FaultsOf(task, activity, process, vocabulary)
        select At(task, $"{Title(task)} {fault}.").WithPath(process);

    private static IEnumerable<string> FaultsOf(TaskNode task, ActivityDeclaration activity, ProcessModel process, Vocabulary vocabulary)
    {
        var known = activity.Inputs.Select(input => input.Name).ToList();
        foreach (var name in task.Inputs.Keys.Except(known))
        {
            yield return $"has the input '{name}', but {activity.Name} takes {OneOf(known)}";
        }

        foreach (var input in activity.Inputs)
        {
            var value = task.Inputs.GetValueOrDefault(input.Name, "").Trim();
            if (value == "" && input.Required)
            {
                yield return $"needs the input '{input.Name}'";
            }
            else if (value != "" && Expected(input, value, vocabulary) is { } expected)
            {
                yield return $"has '{value}' as its input '{input.Name}', which must be {expected}";
            }
            else if (Liquid.IsTemplate(value)
                && Misfit(input, TypeCheck.OfTemplate(value, Variables.Of(process)).Result, vocabulary) is { } misfit)
            {
                yield return $"has '{value}' as its input '{input.Name}', {misfit}";
            }
            else if (value.Contains("stage:", StringComparison.Ordinal) && input.Kind is InputKind.Approvers or InputKind.Recipients
                && (task.Activity != ActivityNames.Approval || Who.StageIn(value) is null))
            {
                yield return $"has '{value}' as its input '{input.Name}', but stage:NAME stands alone, as the approvers of an approval";
            }
        }
    }

    private static string? Misfit(InputDeclaration input, Shape shape, Vocabulary vocabulary) => (input.Kind, shape.Kind) switch
    {
        _ when shape.Options?.Select(option => (option, Wanted: Expected(input, option, vocabulary)))
            .FirstOrDefault(each => each.Wanted is not null) is (var option, { } wanted) => $"whose option '{option}' is not {wanted}",
        (InputKind.Time or InputKind.TimeOrDuration, ValueKind.Number) =>
            "which is a number and not a time. Give it a unit, as in P{{ form.days }}D",
        (InputKind.Time or InputKind.TimeOrDuration, ValueKind.Flag or ValueKind.List or ValueKind.Record) or (InputKind.Time, ValueKind.Duration) =>
            $"which is {shape.InWords} and not a time",
        (InputKind.Time or InputKind.TimeOrDuration, ValueKind.Text) when shape.Options is null && shape.Path?.Split('.') is ["form", _] =>
            "which is free text. Ask for it in a field of the type date or duration",
        (InputKind.Count, not (ValueKind.Number or ValueKind.Text or ValueKind.Unknown)) => $"which is {shape.InWords} and not a number",
        _ => null,
    };

    /// <returns>What the value should be, in words; null when it is valid.</returns>
    private static string? Expected(InputDeclaration input, string value, Vocabulary vocabulary) => input.Kind switch
    {
        // Flows refer to outcomes by name, so outcomes cannot be computed by Liquid at run time.
        InputKind.Outcomes when !Split(value, ',').All(OutcomeName().IsMatch) => "plain names with commas between, without Liquid",
        _ when Liquid.IsTemplate(value) => null,
        InputKind.Count when !int.TryParse(value, NumberStyles.None, CultureInfo.InvariantCulture, out var count) || count < 1 =>
            "a whole number from 1",
        InputKind.Flag when value is not ("true" or "false") => "true or false",
        InputKind.Choice when !input.Choices.Contains(value) => $"one of: {OneOf(input.Choices)}",
        InputKind.Approvers when !Split(value, ';').All(Approver().IsMatch) => People,
        InputKind.Recipients when !Split(value, ';').All(each => each == Who.Requester || Approver().IsMatch(each)) =>
            $"requester, {People}",
        InputKind.Template when !vocabulary.Templates.Contains(value) =>
            $"one of: {OneOf(vocabulary.Templates.Order(StringComparer.Ordinal))}",
        InputKind.Endpoint when !vocabulary.Endpoints.Contains(value) =>
            $"an endpoint that gives access; the settings name {Listed(vocabulary.Endpoints)}",
        InputKind.NoticeEndpoint when !vocabulary.NoticeEndpoints.Contains(value) =>
            $"an endpoint that is marked as taking notices; the settings name {Listed(vocabulary.NoticeEndpoints)}",
        InputKind.Time when !IsTime(value) => "an ISO 8601 time such as 2027-01-04T09:00:00Z",
        InputKind.TimeOrDuration when !IsTime(value) && !TypedDuration.TryParse(value, out _) =>
            "an ISO 8601 time, or a duration such as 8 hours or P30D",
        _ => null,
    };

    private static IEnumerable<string> Split(string value, char separator) =>
        value.Split(separator, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).DefaultIfEmpty("");

    private static string Listed(IReadOnlySet<string> names) =>
        names.Count == 0 ? "none" : string.Join(", ", names.Order(StringComparer.Ordinal));

    private static bool IsTime(string value) => SiteTime.TryParseStart(value, TimeZoneInfo.Utc, out _);

    [GeneratedRegex(@"^(?:(?:role|group|user|holds|stage):.+|sponsor|manager|owners|resource)\z")]
    private static partial Regex Approver();

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_-]{0,49}\z")]
    private static partial Regex OutcomeName();
}
