using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Activities.Approvals;

internal sealed class AutomaticApproval(UarDb db, AuditLog audit, TimeProvider clock) : IServiceActivity
{
    private const string Manual = "manual";
    private const string Name = "approval.auto";

    public ActivityDeclaration Declaration => new(Name, "Automatic approval", "Approves only a resource that an admin has marked for it.")
    {
        Effect = ActivityEffect.ApprovesIfMarked,
        Approves = true,
        Outcomes = [Outcomes.Approved, Manual],
    };

    public Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        if (step.Run.Resource is not { ApprovesAutomatically: true })
        {
            return Task.FromResult<string?>(Manual);
        }

        step.Run.Decisions.Add(db.Decisions.Add(new Decision
        {
            RequestId = step.Request.Id,
            InstanceId = step.Run.Instance.Id,
            ElementId = step.Node.Id,
            TokenId = step.Token.Id,
            DeciderId = Name,
            Decider = Name,
            DeciderName = Declaration.Title,
            SpeaksForResource = true,
            Outcome = Outcomes.Approved,
            Channel = Channels.System,
            At = clock.GetUtcNow(),
        }).Entity);
        audit.Record("task.decided", step.Request.Target, new { name = Declaration.Title, outcome = Outcomes.Approved });
        return Task.FromResult<string?>(Outcomes.Approved);
    }
}
