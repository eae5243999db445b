using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Slack;
using Uar.Core.Processes.Tasks;

namespace Uar.Connectors.Slack;

/// <summary>Posts or updates an approval's Slack message so that it shows the approval's current state.</summary>
/// <param name="Posts">True only for the job queued when the task opens. No other job posts, so there is one message.</param>
[JobName("slack.task")]
public sealed record ShowTaskInSlack(string TaskId, string? RequestId, bool Posts = false) : IJob
{
    string IJob.Queue => Queues.Slack;
}

internal sealed class SlackTaskWatcher(UnitOfWork work) : ITaskWatcher
{
    public void Opened(HumanTask task)
    {
        if (task is { Kind: TaskKind.Approval, InDigest: false })
        {
            work.Enqueue(new ShowTaskInSlack(task.Id, task.RequestId, Posts: true));
        }
    }

    public void Changed(HumanTask task)
    {
        if (task is { Kind: TaskKind.Approval, InDigest: false })
        {
            work.Enqueue(new ShowTaskInSlack(task.Id, task.RequestId));
        }
    }
}

internal sealed class ShowTaskInSlackHandler(UarDb db, UnitOfWork work, SlackSettings slack, SlackApi api, TaskMessages messages)
    : JobHandler<ShowTaskInSlack>
{
    // Limits the updates, because a message with an end counted from now changes every minute.
    private const int MostLooks = 5;

    protected override async Task RunAsync(ShowTaskInSlack job, CancellationToken ct)
    {
        if (slack.Bot is null)
        {
            return;
        }

        JsonObject? shown = null;
        var posted = await db.SlackMessages.AsNoTracking().SingleOrDefaultAsync(each => each.TaskId == job.TaskId, ct);
        if (posted is null)
        {
            if (!job.Posts || !await db.Tasks.AnyAsync(task => task.Id == job.TaskId && task.State == TaskState.Open, ct))
            {
                return;
            }

            shown = await WriteAsync(job, ct);
            var (channel, ts) = await api.PostAsync((JsonObject)shown.DeepClone(), ct);
            var message = new SlackMessage { TaskId = job.TaskId, Channel = channel, Ts = ts };
            posted = await work.RunAsync(
                async () => await db.SlackMessages.FindAsync([job.TaskId], ct) ?? db.SlackMessages.Add(message).Entity, ct);
        }

        // Jobs can overtake each other, so each checks the task again after an update. The last one leaves the message correct.
        for (var looks = 0; looks < MostLooks && await WriteAsync(job, ct) is var current && !JsonNode.DeepEquals(current, shown); looks++)
        {
            shown = current;
            await api.UpdateAsync(posted.Channel, posted.Ts, (JsonObject)current.DeepClone(), ct);
        }
    }

    /// <summary>A message that someone has deleted needs no update.</summary>
    protected override Task<FailedJob?> GiveUpAsync(ShowTaskInSlack job, Exception error, CancellationToken ct) =>
        Task.FromResult(error is SlackRefusedException { Error: "message_not_found" }
            ? null : new FailedJob("An approval could not be shown in Slack"));

    private Task<JsonObject> WriteAsync(ShowTaskInSlack job, CancellationToken ct)
    {
        db.Forget();
        return messages.WriteAsync(job.TaskId, ct);
    }
}
