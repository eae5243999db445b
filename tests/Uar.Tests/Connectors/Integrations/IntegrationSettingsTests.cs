using Microsoft.Extensions.Configuration;
using Uar.Server.Settings;

namespace Uar.Tests.Connectors.Integrations;

public sealed class IntegrationSettingsTests
{
    private const string Pager = "HTTP_ENDPOINT_A_NOTICE=true;HTTP_ENDPOINT_A_URL=https://pager.example.edu/hush;";

    [Theory]
    [InlineData("SLACK_BOT_TOKEN=hush", "SLACK_SIGNING_SECRET SLACK_CHANNEL")]
    [InlineData("SLACK_BOT_TOKEN=hush hush;SLACK_SIGNING_SECRET=hush;SLACK_CHANNEL=C1", "SLACK_BOT_TOKEN")]
    [InlineData("SLACK_WEBHOOK_URL=http://hooks.example.edu/hush", "SLACK_WEBHOOK_URL")]
    [InlineData("SLACK_WEBHOOK_URL=hush", "SLACK_WEBHOOK_URL")]
    [InlineData("HTTP_ENDPOINT_A_URL=http://hub.example.edu/hush", "HTTP_ENDPOINT_A_RESOURCES HTTP_ENDPOINT_A_URL")]
    [InlineData("HTTP_ENDPOINT_A_RESOURCES=lab", "HTTP_ENDPOINT_A_URL")]
    [InlineData(Pager + "HTTP_ENDPOINT_A_TOKEN=hush", "HTTP_ENDPOINT_A_TOKEN")]
    [InlineData(Pager + "HTTP_ENDPOINT_A_CLIENT_KEY=gone.key", "HTTP_ENDPOINT_A_CLIENT_CERT")]
    [InlineData(
        Pager + "HTTP_ENDPOINT_A_CLIENT_CERT=gone.pem;HTTP_ENDPOINT_A_CA_FILE=gone.pem",
        "HTTP_ENDPOINT_A_CA_FILE HTTP_ENDPOINT_A_CLIENT_CERT")]
    public void A_faulty_setting_is_named_without_its_secret(string settings, string faulty)
    {
        var values = settings.Split(';').Select(pair => pair.Split('=', 2)).ToDictionary(pair => pair[0], string? (pair) => pair[1]);
        var problems = ReadSettings.From(new ConfigurationBuilder().AddInMemoryCollection(values).Build(), HostMode.Demo).Problems;

        Assert.Equal(faulty.Split(' '), problems.Select(problem => problem.Name));
        Assert.DoesNotContain("hush", string.Concat(problems));
    }
}
