using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Tasks;

/// <summary>Records that an owner has approved a request by adding its person.</summary>
[Scoped]
public sealed class OwnerDecisions(
    UarDb db, Caller caller, RunExpressions expressions, RequestHistory history, AuditLog audit, TimeProvider clock)
{
    /// <summary>For the first policy approval of the run. The decision counts for the first needed stage that the owner may fill.</summary>
    public void Add(Step step)
    {
        var (run, owner) = (step.Run, step.Run.AddedBy);
        if (owner is null)
        {
            return;
        }

        run.AddedBy = null;
        var stage = expressions.StagesOf(run)
            .FirstOrDefault(each => !each.RequirePasskey && new Seat(owner).IsAmong(Approvers.Resolve(run, $"stage:{each.Name}")))?.Name;
        run.Decisions.Add(db.Decisions.Add(new Decision
        {
            RequestId = run.Request.Id,
            InstanceId = run.Instance.Id,
            ElementId = step.Node.Id,
            TokenId = step.Token.Id,
            Visit = step.Token.Id,
            Stage = stage,
            DeciderId = owner.PersonId,
            Decider = owner.Username,
            DeciderName = owner.Name,
            SpeaksForResource = true,
            Outcome = Outcomes.Approved,
            Comment = run.Request.Answers.GetValueOrDefault(Request.Justification) as string,
            Channel = caller.Channel,
            At = clock.GetUtcNow(),
        }).Entity);
        history.AddAt(run.Instance, step.Node.Id, HistoryKind.Decision, $"{owner.Name} approved it as an owner", owner.Username);
        audit.Record(
            "task.decided", run.Request.Target,
            new { name = "Added by an owner", owner = owner.Username, stage, outcome = Outcomes.Approved });
    }
}
