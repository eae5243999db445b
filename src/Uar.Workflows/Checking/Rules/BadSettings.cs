using System.Text.RegularExpressions;
using Uar.Workflows.Expressions;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Workflows.Checking.Rules;

/// <summary>Checks the process's key, and the triggers, statuses and timers on its elements.</summary>
internal sealed partial class BadSettings() : Rule(RuleNames.BadInput)
{
    private static readonly string[] KnownTriggers =
    [
        Triggers.PublicForm, Triggers.Form, Triggers.ProfileForm, Triggers.RenewalDue, Triggers.GrantStarted, Triggers.MemberAdded,
        Triggers.ReviewOpened,
    ];
    private static readonly string[] EndStatuses = ["approved", "rejected", "expired"];

    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary)
    {
        if (!Name().IsMatch(process.Key))
        {
            yield return At(process, $"The process id '{process.Key}' is part of its address, so use 1 to 64 letters, digits, - and _.");
        }

        if (ProcessModel.ReservedKeys.Contains(process.Key))
        {
            yield return At(process, $"The process id '{process.Key}' is reserved for one of Uar's own pages. Choose another.");
        }

        foreach (var node in process.Nodes)
        {
            if (FaultOf(node) is { } fault)
            {
                yield return At(node, $"{Title(node)} {fault}");
            }
        }
    }

    private static string? FaultOf(Node node) => node switch
    {
        StartEvent start when !KnownTriggers.Contains(start.Trigger) => $"needs a uar:trigger that is one of: {OneOf(KnownTriggers)}.",
        EndEvent { Status: { } status } when !EndStatuses.Contains(status) =>
            $"has the status '{status}', which is none of: {OneOf(EndStatuses)}.",
        UserTask { Status: { } status } when EndStatuses.Contains(status) || status == "withdrawn" =>
            $"has the status '{status}', which would make a waiting request look finished.",
        UserTask { Status: { } status } when !Name().IsMatch(status) => $"has the status '{status}'; use 1 to 64 letters, digits, - and _.",
        BoundaryTimer boundary => FaultOf(boundary.Timer),
        TimerWait wait => FaultOf(wait.Timer),
        _ => null,
    };

    private static string? FaultOf(TimerDefinition timer)
    {
        try
        {
            return Liquid.IsTemplate(timer.Expression)
                || TimerSchedule.Plan(timer.Kind, timer.Expression, default, TimeZoneInfo.Utc) is not null
                ? null
                : "has a cycle with zero repeats, which is never due.";
        }
        catch (FormatException error)
        {
            return $"cannot be scheduled. {error.Message}";
        }
    }

    [GeneratedRegex(@"^[A-Za-z0-9_-]{1,64}\z")]
    private static partial Regex Name();
}
