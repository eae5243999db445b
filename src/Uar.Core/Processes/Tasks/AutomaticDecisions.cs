using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Tasks;

/// <summary>Records that a step approved a request without asking anybody, because the resource says so.</summary>
[Scoped]
public sealed class AutomaticDecisions(UarDb db, AuditLog audit, TimeProvider clock)
{
    public const string Title = "Automatic approval";

    public static Decision Of(Step step, DateTimeOffset now) => new()
    {
        RequestId = step.Request.Id,
        InstanceId = step.Run.Instance.Id,
        ElementId = step.Node.Id,
        TokenId = step.Token.Id,
        DeciderId = ActivityNames.AutomaticApproval,
        Decider = ActivityNames.AutomaticApproval,
        DeciderName = Title,
        SpeaksForResource = true,
        Outcome = Outcomes.Approved,
        Channel = Channels.System,
        At = now,
    };

    public Decision Add(Step step)
    {
        var decision = db.Decisions.Add(Of(step, clock.GetUtcNow())).Entity;
        step.Run.Decisions.Add(decision);
        audit.Record("task.decided", step.Request.Target, new { name = Title, outcome = Outcomes.Approved });
        return decision;
    }
}
