using Uar.Connectors.Entra;
using Uar.Connectors.Targets;
using Uar.Core.Platform.Settings;

namespace Uar.Connectors.Smtp;

/// <summary>Signs in to a mail server as an application, with XOAUTH2.</summary>
public static class SmtpOAuth
{
    public const string Setting = "SMTP_OAUTH";

    private static readonly Uri Exchange = new("https://outlook.office365.com");

    private enum Provider
    {
        Microsoft,
        Google,
    }

    /// <returns>A function that gets an access token for the mailbox; null when OAuth is not configured.</returns>
    public static Func<CancellationToken, Task<string>>? Read(SettingReader read) =>
        read.Choice(Setting, ("microsoft", Provider.Microsoft), ("google", Provider.Google)) switch
        {
            Provider.Microsoft => new EntraTokens(new TargetSettings(read, Setting, "Microsoft"), Exchange).GetAsync,
            Provider.Google => new GoogleTokens(new TargetSettings(read, Setting, "Google"), read.Text("SMTP_USER") ?? "").GetAsync,
            _ => null,
        };
}
