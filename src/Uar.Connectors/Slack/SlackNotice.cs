using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Workflows.Model;

namespace Uar.Connectors.Slack;

[JobName("slack.notice")]
public sealed record SlackNotice(string Text, string? RequestId) : IJob
{
    string IJob.Queue => Queues.Slack;
}

internal sealed class SlackNoticeHandler(SlackApi api, SlackSettings slack, SiteSettings site) : JobHandler<SlackNotice>
{
    protected override Task RunAsync(SlackNotice job, CancellationToken ct)
    {
        var link = Blocks.Link($"{site.Url}/admin/requests/{job.RequestId}", "Open the request");
        return slack.IsOn ? api.PostNoticeAsync(Blocks.Message(job.Text, [Blocks.Section(job.Text), link]), ct) : Task.CompletedTask;
    }

    protected override Task<FailedJob?> GiveUpAsync(SlackNotice job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("A notice could not be posted to Slack"));
}
