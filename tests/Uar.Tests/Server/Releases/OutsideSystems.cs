using System.Globalization;
using System.Net.Http.Json;
using Microsoft.Extensions.DependencyInjection;
using Uar.Tests.Connectors.Integrations;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

/// <summary>Stand-ins for the systems that a recorded site talks to. They listen on other ports in every run.</summary>
internal sealed record OutsideSystems(FakeSlack Slack, FakeEndpoint Endpoint, FakeSignOn SignOn, FakeAuditWebhook Webhook)
    : IAsyncDisposable
{
    private const string SlackMessages = "messages in Slack";
    private const string TargetAccounts = "accounts in the target";

    public FakeTarget Target { get; } = new();

    public Dictionary<string, string?> Settings => new(
    [
        .. Slack.Bot, .. SignOn.Settings, .. Webhook.Settings, .. Target.Settings,
        .. Endpoint.Named("HUB", "RESOURCES", "hub"), .. Endpoint.Named("PAGER", "NOTICE", "true"),
    ]);

    public static async Task<OutsideSystems> StartAsync()
    {
        var slack = await FakeSlack.StartAsync();
        slack.AddUser("approver", "approver@example.edu");
        slack.AddUser("student", "student@example.edu");
        return new(slack, await FakeEndpoint.StartAsync(), await FakeSignOn.StartAsync(), await FakeAuditWebhook.StartAsync());
    }

    /// <summary>For <see cref="SiteSetup.Services"/>.</summary>
    public void Connect(IServiceCollection services)
    {
        SignOn.Connect(services);
        Target.Connect(services);
    }

    /// <summary>Notes what the systems hold, for <see cref="RestoreAsync"/>.</summary>
    public void Save(SavedSite notes) =>
        (notes.Facts[SlackMessages], notes.Facts[TargetAccounts]) = ($"{Slack.Messages.Count}", Target.Save());

    public async Task RestoreAsync(SavedSite notes)
    {
        Target.Restore(notes.Facts.GetValueOrDefault(TargetAccounts, "{}"));

        // The Slack stand-in numbers its messages. Blank ones take the places of those that the recorded site knows by number.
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
