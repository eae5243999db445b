using Uar.Connectors.Http;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Activities.Http;

/// <summary>Only queues the call, so an endpoint that is down or wrongly named never holds up the process.</summary>
internal sealed class NotifyEndpoint(UnitOfWork work) : IServiceActivity
{
    public ActivityDeclaration Declaration => new(
        "http.notify", "Tell another system", "Sends a notice to an endpoint that an admin has marked as taking notices, without waiting.")
    {
        Effect = ActivityEffect.PostsNotice,
        Inputs =
        [
            new("endpoint", InputKind.NoticeEndpoint, "The endpoint's name.") { Required = true },
            new("text", InputKind.Text, "What has happened."),
        ],
    };

    public Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        var body = CallFacts.Of(step.Request) with { Action = "notice", Text = step.Input("text") };
        work.Enqueue(new EndpointNotice(step.Input("endpoint") ?? "", $"{Ids.New()}-notice", body, step.Request.Id));
        return Step.Done;
    }
}
