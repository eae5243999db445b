using System.Globalization;
using System.Net.Http.Json;
using Uar.Tests.Connectors.Integrations;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

/// <summary>Stand-ins for the systems that a recorded site talks to. They listen on other ports in every run.</summary>
internal sealed record OutsideSystems(FakeSlack Slack, FakeEndpoint Endpoint, FakeSignOn SignOn, FakeAuditWebhook Webhook)
    : IAsyncDisposable
{
    private const string SlackMessages = "messages in Slack";

    public Dictionary<string, string?> Settings => new(
    [
        .. Slack.Bot, .. SignOn.Settings, .. Webhook.Settings,
        .. Endpoint.Named("HUB", "RESOURCES", "hub"), .. Endpoint.Named("PAGER", "NOTICE", "true"),
    ]);

    public static async Task<OutsideSystems> StartAsync()
    {
        var slack = await FakeSlack.StartAsync();
        slack.AddUser("approver", "approver@example.edu");
        slack.AddUser("student", "student@example.edu");
        return new(slack, await FakeEndpoint.StartAsync(), await FakeSignOn.StartAsync(), await FakeAuditWebhook.StartAsync());
    }

    public void NoteSlackChannel(SavedSite notes) => notes.Facts[SlackMessages] = $"{Slack.Messages.Count}";

    /// <summary>The stand-in numbers its messages. Blank ones take the places of those that the recorded site knows by number.</summary>
    public async Task FillSlackChannelAsync(SavedSite notes)
    {
        using var http = new HttpClient();
        for (var left = int.Parse(notes.Facts[SlackMessages], CultureInfo.InvariantCulture); left > 0; left--)
        {
            using var answer = await http.PostAsJsonAsync(Slack.Webhook["SLACK_WEBHOOK_URL"], new { blocks = Array.Empty<object>() });
            answer.EnsureSuccessStatusCode();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Slack.DisposeAsync();
        await Endpoint.DisposeAsync();
        await SignOn.DisposeAsync();
        await Webhook.DisposeAsync();
    }
}
