using Uar.Core.Storage;
using Uar.Core.Tasks;

namespace Uar.Core.Renewals;

internal static class RenewalTasks
{
    public static IQueryable<HumanTask> OpenRenewals(this UarDb db, DateTimeOffset now) => db.Tasks.Where(task =>
        task.State == TaskState.Open && task.Kind == TaskKind.Approval && task.Request!.RenewsGrantId != null
        && (task.DeadlineAt == null || task.DeadlineAt > now));
}
