namespace Uar.Connectors.Slack;

/// <summary>The workspace of the bot's token, once Slack has named it.</summary>
internal sealed class SlackWorkspace
{
    public string? Id { get; set; }
}
