using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Renewals;

internal static class RenewalTasks
{
    public static IQueryable<HumanTask> OpenRenewals(this UarDb db, DateTimeOffset now) => db.Tasks.Where(task =>
        task.State == TaskState.Open && task.Kind == TaskKind.Approval && task.Request!.RenewsGrantId != null
        && (task.DeadlineAt == null || task.DeadlineAt > now));
}
