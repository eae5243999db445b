using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Activities.Approvals;

internal sealed class AutomaticApproval(AutomaticDecisions automatic) : IServiceActivity
{
    private const string Manual = "manual";

    public ActivityDeclaration Declaration => new(
        ActivityNames.AutomaticApproval,
        AutomaticDecisions.Title,
        "Approves only where an admin has marked the resource, or its policy the requester, for it. It fills no stage.")
    {
        Effect = ActivityEffect.ApprovesIfMarked,
        Approves = true,
        Outcomes = [Outcomes.Approved, Manual],
    };

    public Task<string?> RunAsync(Step step, CancellationToken ct) =>
        Task.FromResult<string?>(step.Run.IsApprovedAutomatically ? automatic.Add(step).Outcome : Manual);
}
