using System.Net;
using Uar.Connectors.Smtp;
using Uar.Connectors.Turnstile;
using Uar.Core.Platform.Settings;
using Uar.Server.Demo;
using Uar.Server.Hosting;

namespace Uar.Server.Settings;

/// <summary>Mail and Turnstile.</summary>
internal static class ServiceSettings
{
    private const int ImplicitTlsPort = 465;
    private const int SubmissionPort = 587;

    public static SmtpSettings? ReadSmtp(SettingReader read, bool demo)
    {
        if (demo && !read.Has("SMTP_HOST"))
        {
            return null;
        }

        var port = read.Number("SMTP_PORT", 1, IPEndPoint.MaxPort);
        var security = read.Choice(
            "SMTP_SECURITY", ("starttls", SmtpSecurity.StartTls), ("tls", SmtpSecurity.Tls), ("none", SmtpSecurity.None))
            ?? (port == ImplicitTlsPort ? SmtpSecurity.Tls : SmtpSecurity.StartTls);
        var (usesOAuth, isExchange) = (read.Has(SmtpOAuth.Setting), read.Text("SMTP_HOST")?.ToLowerInvariant() == "smtp.office365.com");
        var smtp = new SmtpSettings
        {
            Host = read.Required("SMTP_HOST", "the mail server's name").Trim(),
            Port = port ?? (security == SmtpSecurity.Tls ? ImplicitTlsPort : SubmissionPort),
            Security = security,
            AccessToken = SmtpOAuth.Read(read),
            User = usesOAuth ? read.Required("SMTP_USER", "the address of the mailbox that sends") : read.Text("SMTP_USER"),
            Connections = read.Number("SMTP_CONNECTIONS", 1, 8) ?? (isExchange ? 3 : 8),
            PerMinute = read.Number("SMTP_PER_MINUTE", 14, 1_000_000, " mails") ?? (isExchange ? 30 : null),
            Password = read.Has("SMTP_USER") && !usesOAuth ? read.Required("SMTP_PASSWORD", "the password of SMTP_USER") : null,
            From = demo ? read.Text("EMAIL_FROM") ?? $"access@{DemoSite.Domain}" : read.Required("EMAIL_FROM", "the sender's address"),
            CaFile = read.Text("SMTP_CA_FILE"),
        };
        if (smtp.Host.Length > 0 && Uri.CheckHostName(smtp.Host) == UriHostNameType.Unknown)
        {
            read.Problem("SMTP_HOST", "must be a host name alone. The port goes into SMTP_PORT.");
        }

        if (usesOAuth && security == SmtpSecurity.None && !ListenUrls.IsLoopback(smtp.Host))
        {
            read.Problem("SMTP_SECURITY", $"cannot be none with {SmtpOAuth.Setting}: the token opens the whole mailbox.");
        }

        read.Adopt(smtp.Problems());
        return smtp;
    }

    public static TurnstileSettings? ReadTurnstile(SettingReader read, bool demo)
    {
        const string Secret = "TURNSTILE_SECRET_KEY";
        var siteKey = read.NameOf("TURNSTILE_SITE_KEY", "NEXT_PUBLIC_TURNSTILE_SITE_KEY");
        if (read.Has(siteKey) || read.Has(Secret))
        {
            return new TurnstileSettings
            {
                SiteKey = read.Required(siteKey, $"the widget's site key, or remove {Secret}"),
                SecretKey = read.Required(Secret, $"the widget's secret key, or remove {siteKey}"),
                VerifyUrl = read.WebUrl("TURNSTILE_VERIFY_URL")?.AbsoluteUri ?? TurnstileSettings.CloudflareVerifyUrl,
            };
        }

        if (!demo)
        {
            read.Warn(siteKey, $"and {Secret} are not set, so only rate limits keep scripts off the public forms.");
        }

        return null;
    }
}
