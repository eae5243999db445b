using System.Text.RegularExpressions;
using Uar.Connectors.Http;
using Uar.Connectors.Slack;
using Uar.Core.Platform.Settings;

namespace Uar.Server.Settings;

/// <summary>Slack, the audit webhook, and the endpoints that diagrams may call.</summary>
internal static partial class IntegrationSettings
{
    private const string Token = "SLACK_BOT_TOKEN";
    private const string SigningSecret = "SLACK_SIGNING_SECRET";
    private const string Channel = "SLACK_CHANNEL";
    private const string Webhook = "SLACK_WEBHOOK_URL";

    public static SlackSettings ReadSlack(SettingReader read)
    {
        var bot = read.Has(Token) || read.Has(SigningSecret) || read.Has(Channel)
            ? new SlackBot(
                read.HeaderSafe(Token, read.Required(Token, $"the Slack app's bot token, or remove {SigningSecret} and {Channel}"))!,
                read.Required(SigningSecret, "the Slack app's signing secret, by which clicks are verified"),
                read.Required(Channel, "the id of the channel that the bot posts in"))
            : null;
        if (bot is not null && read.Has(Webhook))
        {
            read.Warn(Webhook, "is set but not used: the bot posts the notices too.");
        }

        return new SlackSettings
        {
            Bot = bot,
            WebhookUrl = read.SecureUrl(Webhook),
            ApiUrl = read.SecureUrl("SLACK_API_URL") is { } api ? new Uri(api.AbsoluteUri.TrimEnd('/') + "/") : SlackSettings.SlackApiUrl,
        };
    }

    public static List<EndpointSettings> ReadEndpoints(SettingReader read)
    {
        var names = read.Names.Where(name => name.StartsWith(EndpointSettings.Prefix, StringComparison.OrdinalIgnoreCase))
            .Select(name => (Name: name, Match: EndpointSetting().Match(name.ToUpperInvariant()))).ToList();
        foreach (var (name, _) in names.Where(each => !each.Match.Success))
        {
            read.Problem(name, "needs a name and then _URL, _SECRET, _CLIENT_CERT, _CLIENT_KEY, _CA_FILE, _NOTICE or _RESOURCES.");
        }

        var settings = names.Where(each => each.Match.Success).Select(each => each.Match.Groups[1].Value).Distinct().ToList();
        return [.. settings.Select(setting => ReadEndpoint(read, setting)).OfType<EndpointSettings>()];
    }

    public static AuditWebhookSettings? ReadAuditWebhook(SettingReader read)
    {
        if (read.SecureUrl("AUDIT_WEBHOOK_URL") is not { } url)
        {
            return null;
        }

        var secret = read.Required("AUDIT_WEBHOOK_SECRET", "the secret that signs the events, such as one from `openssl rand -hex 32`");
        var webhook = new AuditWebhookSettings(url, secret, read.Text(AuditWebhookSettings.CaSetting));
        read.Adopt(webhook.Problems());
        return webhook;
    }

    private static EndpointSettings? ReadEndpoint(SettingReader read, string setting)
    {
        read.Required($"{setting}_URL", "the endpoint's address");
        var isNotice = read.Choice($"{setting}_NOTICE", ("true", true), ("false", false)) ?? false;
        if (!isNotice)
        {
            read.Required($"{setting}_RESOURCES", $"the keys of the resources that it gives, or set {setting}_NOTICE=true");
        }

        if (read.Has($"{setting}_CLIENT_KEY"))
        {
            read.Required($"{setting}_CLIENT_CERT", $"the PEM file of the certificate that belongs to {setting}_CLIENT_KEY");
        }

        if (read.SecureUrl($"{setting}_URL") is not { } url)
        {
            return null;
        }

        var endpoint = new EndpointSettings
        {
            Setting = setting,
            Url = url,
            Secret = read.HeaderSafe($"{setting}_SECRET", read.Text($"{setting}_SECRET")),
            ClientCertificateFile = read.Text($"{setting}_CLIENT_CERT"),
            ClientKeyFile = read.Text($"{setting}_CLIENT_KEY"),
            CaFile = read.Text($"{setting}_CA_FILE"),
            IsNotice = isNotice,
            Resources = read.List($"{setting}_RESOURCES", key => key),
        };
        if (endpoint is { IsNotice: false, Secret: null, ClientCertificateFile: null })
        {
            read.Warn($"{setting}_SECRET", $"and {setting}_CLIENT_CERT are not set, so the endpoint cannot tell that a call is Uar's.");
        }

        read.Adopt(endpoint.Problems());
        return endpoint;
    }

    [GeneratedRegex(@"^(HTTP_ENDPOINT_[A-Z0-9]+(?:_[A-Z0-9]+)*)_(?:URL|SECRET|CLIENT_CERT|CLIENT_KEY|CA_FILE|NOTICE|RESOURCES)\z")]
    private static partial Regex EndpointSetting();
}
