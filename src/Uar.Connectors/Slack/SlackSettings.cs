namespace Uar.Connectors.Slack;

/// <summary>With neither a webhook nor a bot, Slack is not used. With both, the bot does everything.</summary>
public sealed record SlackSettings
{
    public static readonly Uri SlackApiUrl = new("https://slack.com/api/");

    /// <summary>A secret: whoever has it can post.</summary>
    public Uri? WebhookUrl { get; init; }

    public SlackBot? Bot { get; init; }

    /// <summary>Ends with a slash.</summary>
    public Uri ApiUrl { get; init; } = SlackApiUrl;

    public bool IsOn => WebhookUrl is not null || Bot is not null;

    /// <summary>True for a URL that belongs to Slack. No other is accepted as a click's response URL.</summary>
    public bool IsSlacks(Uri url) => url.UserInfo.Length == 0
        && (url is { Scheme: "https", IsDefaultPort: true, Host: "hooks.slack.com" or "hooks.slack-gov.com" }
            || url.GetLeftPart(UriPartial.Authority) == ApiUrl.GetLeftPart(UriPartial.Authority));

    /// <summary>Leaves the secrets out.</summary>
    public override string ToString() => Bot?.ToString() ?? (IsOn ? "webhook" : "off");
}

public sealed record SlackBot(string Token, string SigningSecret, string Channel)
{
    /// <summary>Leaves the secrets out.</summary>
    public override string ToString() => $"bot in {Channel}";
}
