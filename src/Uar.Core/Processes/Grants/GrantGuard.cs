using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Grants;

/// <summary>Always an incident: no error boundary catches it, so a diagram cannot hide the attempt.</summary>
public sealed class GrantRefusedException(string why) : StepFailedException($"No access was given: {why}");

/// <summary>Stands before every granting activity. Owners draw the process, but they cannot draw their way to access.</summary>
[Scoped]
public sealed class GrantGuard(ActivityCatalog activities)
{
    /// <summary>The approvals that still count: those of the latest visit to each step whose answer is <c>approved</c>.</summary>
    public static IReadOnlyList<Decision> StandingApprovals(Run run) =>
    [
        .. run.Decisions.Where(decision => decision.Outcome == Outcomes.Approved
            && run.State.Answers.GetValueOrDefault(decision.ElementId) == Outcomes.Approved
            && !run.Decisions.Exists(later => later.ElementId == decision.ElementId && later.TokenId > decision.TokenId)),
    ];

    public void Require(Step step) => Require(step, activities.DeclarationOf);

    public static void Require(Step step, Func<Node, ActivityDeclaration?> declarationOf)
    {
        if (Objection(step, declarationOf) is { } why)
        {
            throw new GrantRefusedException(why);
        }
    }

    private static string? Objection(Step step, Func<Node, ActivityDeclaration?> declarationOf)
    {
        var run = step.Run;
        if (run.Resource is not { } resource)
        {
            return run.Request.ResourceKey is { } key ? $"there is no resource '{key}'." : "the request names no resource.";
        }

        if (step.Input("resource") is { } named && named != resource.Key)
        {
            return $"the step names the resource '{named}', but the request is for '{resource.Key}'.";
        }

        if (run.Request is { HasTypedAddress: true, VerifiedAt: null })
        {
            return "the requester has not confirmed their address.";
        }

        if (run.State.Answers.Any(answer => answer.Value == Outcomes.Rejected && declarationOf(run.Process[answer.Key])?.Approves == true))
        {
            return "an approver has rejected the request.";
        }

        var approvals = StandingApprovals(run);
        if (!approvals.Any(approval => approval.SpeaksForResource))
        {
            return $"no approver of '{resource.Key}' and no admin has approved the request.";
        }

        var approvedAt = approvals.Max(approval => approval.At);
        return run.Tasks.Exists(task => task is { Kind: TaskKind.Approval, State: TaskState.TimedOut } && task.ClosedAt > approvedAt)
            ? "an approval ran out of time, and nobody has approved since."
            : null;
    }
}
