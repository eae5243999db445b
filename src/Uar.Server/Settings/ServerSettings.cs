using System.Net;
using Serilog.Events;
using StackExchange.Redis;
using Uar.Connectors.Cerbos;
using Uar.Connectors.Http;
using Uar.Connectors.Ldap;
using Uar.Connectors.Slack;
using Uar.Connectors.Smtp;
using Uar.Connectors.Turnstile;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Settings;
using Uar.Core.Provisioning.Clients;
using Uar.Server.Hosting;
using Uar.Server.SingleSignOn;
using Uar.Server.SingleSignOn.Saml;
using Uar.Server.Telemetry;

namespace Uar.Server.Settings;

public enum HostMode
{
    Serve,
    Demo,
}

/// <param name="ConsoleLevel">Null keeps the log off the console.</param>
public sealed record LogSettings(LogEventLevel Level, LogEventLevel? ConsoleLevel, bool AsJson, string? FilePath);

/// <summary>Everything that the host is built from. A part that is null is not set up, and its embedded stand-in is used.</summary>
public sealed record ServerSettings
{
    public required HostMode Mode { get; init; }

    public required DataFolder Data { get; init; }

    public required IReadOnlyList<string> Urls { get; init; }

    /// <summary>ASP.NET Core's own section, for the certificate when Uar itself serves HTTPS.</summary>
    public required IConfiguration? Kestrel { get; init; }

    public required CoreSettings Core { get; init; }

    public required SessionSettings Sessions { get; init; }

    public required LogSettings Logs { get; init; }

    public required TelemetrySettings Telemetry { get; init; }

    public required LdapSettings? Ldap { get; init; }

    public required SmtpSettings? Smtp { get; init; }

    public required TurnstileSettings? Turnstile { get; init; }

    public required SlackSettings Slack { get; init; }

    public required IReadOnlyList<EndpointSettings> Endpoints { get; init; }

    public required IReadOnlyList<NamedTarget> Targets { get; init; }

    public required OidcSettings? Oidc { get; init; }

    public required SamlSettings? Saml { get; init; }

    public required CerbosSettings? Cerbos { get; init; }

    public required ConfigurationOptions? Redis { get; init; }

    public required bool RateLimitsOff { get; init; }

    public required IReadOnlyList<IPNetwork> TrustedProxies { get; init; }

    public required string? EncryptionSecret { get; init; }

    /// <summary>Earlier encryption secrets, to verify the audit events that they signed and to decrypt the stored SAML key.</summary>
    public required IReadOnlyList<string> FormerSecrets { get; init; }

    public required AuditWebhookSettings? AuditWebhook { get; init; }

    public required string? DemoPassword { get; init; }

    /// <summary>Any of these stops the start.</summary>
    public required IReadOnlyList<SettingNote> Problems { get; init; }

    public required IReadOnlyList<SettingNote> Warnings { get; init; }

    /// <summary>The record's own version would print the secrets.</summary>
    public override string ToString() => $"{Mode} at {Core.Site.Url}";
}
