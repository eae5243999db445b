using Uar.Core.Platform.Jobs;

namespace Uar.Connectors.Slack;

/// <summary>Tells one person why their click did not count. As a job of its own, its retries cannot make the click count later.</summary>
[JobName("slack.whisper")]
public sealed record SlackWhisper(string UserId, string? Channel, string? ResponseUrl, string Text, string? RequestId) : IJob
{
    string IJob.Queue => Queues.Slack;
}

internal sealed class SlackWhisperHandler(SlackApi api, SlackSettings slack) : JobHandler<SlackWhisper>
{
    protected override Task RunAsync(SlackWhisper job, CancellationToken ct) =>
        slack.Bot is { } bot ? api.WhisperAsync(job.UserId, job.Channel ?? bot.Channel, job.ResponseUrl, job.Text, ct) : Task.CompletedTask;

    /// <summary>By now it would come too late to help, and there is nothing for an admin to mend.</summary>
    protected override Task<FailedJob?> GiveUpAsync(SlackWhisper job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(null);
}
