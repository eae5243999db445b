using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Tasks;

/// <summary>Adds the admins to a task whose approvers are gone, inside the caller's unit of work.</summary>
[Scoped]
public sealed class AdminFallback(TaskMail mail, RequestHistory history, AuditLog audit)
{
    /// <param name="ask">False when the caller is about to send the task's notice.</param>
    public void HandOver(Request request, Instance instance, HumanTask task, string why, bool ask)
    {
        var admins = Audience.Role(Roles.Admin);
        instance.Touch();
        task.Address([new NamedAudience(admins, admins)]);
        history.Add(request.Id, HistoryKind.Change, $"Handed to the admins: {why}");
        audit.Record("task.handed_to_admins", request.Target, new { taskId = task.Id, request.Sponsor, why });
        if (ask)
        {
            mail.Ask(request, task);
        }
    }
}
