using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Connectors.Slack;

/// <summary>Tells one person why their click did not count. It is a separate job, so that retrying it cannot repeat the click.</summary>
[JobName("slack.whisper")]
public sealed record SlackWhisper(string UserId, string? Channel, string? ResponseUrl, string Text, string? RequestId) : IJob
{
    public LinkOrder? Link { get; init; }

    string IJob.Queue => Queues.Slack;
}

internal sealed class SlackWhisperHandler(
    SlackApi api, SlackSettings slack, UnitOfWork work,
    LinkStore links, SiteSettings site) : JobHandler<SlackWhisper>
{
    protected override async Task RunAsync(SlackWhisper job, CancellationToken ct)
    {
        if (slack.Bot is { } bot)
        {
            var link = job.Link is { } order
                ? site.Url + LinkStore.PathOf(order.Purpose, await work.RunAsync(() => Task.FromResult(links.Issue(order)), ct))
                : null;
            await api.SendEphemeralAsync(job.UserId, job.Channel ?? bot.Channel, job.ResponseUrl, job.Text, link, ct);
        }
    }

    /// <summary>No incident: the message would come too late to help, and an admin has nothing to fix.</summary>
    protected override Task<FailedJob?> GiveUpAsync(SlackWhisper job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(null);
}
