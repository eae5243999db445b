using Uar.Connectors.Slack;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Activities.Slack;

/// <summary>Only queues the notice, so a Slack that is down never holds up the process.</summary>
internal sealed class PostToSlack(UnitOfWork work, SlackSettings slack) : IServiceActivity
{
    public ActivityDeclaration Declaration => new(
        "slack.post", "Post to Slack", "Posts a notice with a link to the request, without waiting. Does nothing unless Slack is set up.")
    {
        Effect = ActivityEffect.PostsNotice,
        Inputs = [new("text", InputKind.Text, "Plain text: markup and mentions are shown as they are written.") { Required = true }],
    };

    public Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        if (slack.IsOn && step.Input("text") is { } text)
        {
            work.Enqueue(new SlackNotice(text, step.Request.Id));
        }

        return Step.Done;
    }
}
