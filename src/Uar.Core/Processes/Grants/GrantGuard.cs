using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Grants;

/// <summary>Checks the approvals and the policy before each activity that gives access, so that no diagram can bypass them.</summary>
[Scoped]
public sealed class GrantGuard(ActivityCatalog activities, RunExpressions expressions, RequestChecks checks)
{
    /// <summary>The approvals that still count: those of the latest visit to each step whose answer is <c>approved</c>.</summary>
    public static IReadOnlyList<Decision> StandingApprovals(Run run) =>
    [
        .. run.Decisions.Where(decision => decision.Outcome == Outcomes.Approved
            && run.State.Answers.GetValueOrDefault(decision.ElementId) == Outcomes.Approved
            && !run.Decisions.Exists(later =>
                later.ElementId == decision.ElementId && (later.Visit ?? later.TokenId) > (decision.Visit ?? decision.TokenId))),
    ];

    /// <summary>The standing approvals, and those given at steps that are still waiting for more.</summary>
    public static IEnumerable<Decision> ApprovalsSoFar(Run run) => StandingApprovals(run).Union(run.Decisions.Where(decision =>
        decision.Outcome == Outcomes.Approved
            && run.State.Tokens.Exists(token => (token.Visit ?? token.Id) == (decision.Visit ?? decision.TokenId))));

    public static Approvals Counted(Run run, IEnumerable<Decision> approvals) =>
        new(run.IsAutomatic, [.. approvals.Select(approval => (approval.Stage, approval.DeciderId))]);

    /// <summary>True if one of the approvals is by the resource's approvers, or fills a stage that replaces them.</summary>
    public static bool SpeakForResource(Run run, IEnumerable<Decision> approvals) => approvals.Any(approval => approval.SpeaksForResource
        || (run.Resource?.Policy.FindStage(approval.Stage) is not null && (run.IsAutomatic || !run.Resource.AsksApproversBesideStages)));

    /// <summary>
    /// Throws unless the step may give access. Before there is a grant it also checks the policy, except in the grant step, where the
    /// ledger does.
    /// </summary>
    public async Task RequireAsync(Step step, CancellationToken ct)
    {
        Require(step, activities.DeclarationOf, expressions);
        if (step.Run.Grant is null && step.Node.Activity != ActivityNames.Grant)
        {
            PolicyRefusalException.ThrowIfUnmet(await checks.OfAsync(step.Run, proposedId: null, ct));
        }
    }

    /// <summary>The checks that need only the run, and no database. The simulator uses them too.</summary>
    public static void Require(Step step, Func<Node, ActivityDeclaration?> declarationOf, RunExpressions expressions)
    {
        var needed = step.Run.Grant is null ? expressions.StagesOf(step.Run) : [];
        if (Objection(step, declarationOf, needsApproval: !step.Run.IsAutomatic || needed.Count > 0) is { } why)
        {
            throw new GrantRefusedException(why);
        }

        Counted(step.Run, StandingApprovals(step.Run)).Require(needed);
    }

    private static string? Objection(Step step, Func<Node, ActivityDeclaration?> declarationOf, bool needsApproval)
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
        if (needsApproval && !SpeakForResource(run, approvals))
        {
            return $"no approver of '{resource.Key}' and no admin has approved the request.";
        }

        var approvedAt = approvals.Max(approval => (DateTimeOffset?)approval.At);
        return run.Tasks.Exists(task => task is { Kind: TaskKind.Approval, State: TaskState.TimedOut } && !(task.ClosedAt <= approvedAt))
            ? "an approval ran out of time, and nobody has approved since."
            : null;
    }
}
