using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Activities.Approvals;

internal sealed class EscalateTask(Addressees addressees, TaskMail mail, RequestHistory history, AuditLog audit, TimeProvider clock)
    : IServiceActivity
{
    public ActivityDeclaration Declaration => new(
        "task.escalate",
        "Escalate",
        "Adds approvers to the approval whose non-interrupting timer leads here, and mails only them. "
        + "It waits for nobody: for a further stage, add an approval. "
        + "Their approval counts only if they are approvers of the resource, or of the stage that is asked, or admins.")
    {
        Effect = ActivityEffect.Escalates,
        Inputs = [new("to", InputKind.Approvers, "Who is asked as well.") { Required = true }],
    };

    public async Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        var audiences = await addressees.OfAsync(step.Run, step.RequiredInput("to"), ct);
        var tasks = step.Run.Tasks.Where(task => (step.Token.Origin ?? task.TokenId) == task.TokenId);
        foreach (var task in tasks.Where(task => task.Kind == TaskKind.Approval && task.IsOpenAt(clock.GetUtcNow())))
        {
            if (task.Address(audiences) is { Count: > 0 } added)
            {
                var names = string.Join(" and ", added.Select(Audience.Describe));
                history.AddAt(step.Run.Instance, task.ElementId, HistoryKind.Change, $"Escalated \"{task.Name}\" to {names}");
                audit.Record("task.escalated", step.Request.Target, new { taskId = task.Id, task.Name, added });
                mail.Ask(step.Request, task);
            }
        }

        return null;
    }
}
