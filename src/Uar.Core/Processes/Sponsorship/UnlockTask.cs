using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Sponsorship;

/// <summary>
/// Unlocks an approval after too many wrong ids. The job is stored in the lock's incident, and runs when an admin retries it.
/// </summary>
[JobName("task.unlock")]
public sealed record UnlockTask(string TaskId, string? RequestId) : IJob
{
    string IJob.Queue => Queues.Steps;
}

internal sealed class UnlockTaskHandler(UnitOfWork work, RunStore runs, TaskMail mail, RequestHistory history, AuditLog audit)
    : JobHandler<UnlockTask>
{
    protected override Task RunAsync(UnlockTask job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, task) = await runs.OfTaskAsync(job.TaskId, ct);
            if (task.State != TaskState.Open || !TypedId.IsLocked(task))
            {
                return;
            }

            run.Instance.Touch();
            task.WrongTries = 0;
            history.AddAt(run.Instance, task.ElementId, HistoryKind.Change, $"{task.Name}: unlocked");
            audit.Record("task.unlocked", run.Request.Target, new { taskId = task.Id });
            mail.Ask(run.Request, task, isReminder: true);
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(UnlockTask job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("An approval could not be unlocked"));
}
