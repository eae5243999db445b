using System.Net;
using Microsoft.Data.Sqlite;
using Serilog.Events;
using Uar.Connectors.Targets;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Provisioning.Targets;
using Uar.Server.Demo;
using Uar.Server.Hosting;
using Uar.Server.SingleSignOn;
using Uar.Server.SingleSignOn.Saml;
using Uar.Server.Telemetry;

namespace Uar.Server.Settings;

/// <summary>Reads and checks all settings. It touches neither the network nor the data folder.</summary>
public static class ReadSettings
{
    public const string UrlsOption = "--urls";

    private const int ShortestSecret = 32;

    /// <param name="dataFolder">The value of <c>--data</c>.</param>
    /// <param name="urls">The value of <c>--urls</c>.</param>
    public static ServerSettings From(IConfiguration configuration, HostMode mode, string? dataFolder = null, string? urls = null)
    {
        var read = new SettingReader(configuration);
        var demo = mode == HostMode.Demo;
        var data = new DataFolder(dataFolder ?? Path.Combine(".uar", demo ? "demo" : "data"));
        var listen = ReadUrls(read, urls, demo);
        var (oidc, saml) = (OidcSettings.Read(read), SamlSettings.Read(read));
        var endpoints = IntegrationSettings.ReadEndpoints(read);
        List<string> endpointKeys = [.. endpoints.Where(each => !each.IsNotice).Select(each => TargetKeys.OfEndpoint(each.Name))];
        var targets = TargetKinds.Read(read, taken: [TargetKeys.Directory, TargetKeys.Vpn, .. endpointKeys]);
        var settings = new ServerSettings
        {
            Mode = mode,
            Data = data,
            Urls = listen,
            Kestrel = demo ? null : HttpsSettings.Read(read, configuration.GetSection("Kestrel"), listen),
            Core = new CoreSettings
            {
                Site = ReadSite(read, demo, listen[0]),
                Database = ReadDatabase(read, data),
                Roles = DirectorySettings.ReadRoles(read) with
                {
                    HasSingleSignOn = oidc is not null || saml is not null,
                    Claims = OidcSettings.ReadRoleClaims(read),
                },
                LabGroups = DirectorySettings.ReadLabGroups(read),
                Targets = [.. endpointKeys, .. targets.Select(target => target.Key)],
                Cron = new CronSettings(read.Text("CRON_SECRET")),
                DailyCheck = new DailyCheckSettings(
                    read.Text("DAILY_CHECK_HOUR")?.ToLowerInvariant() == "off" ? null : read.Number("DAILY_CHECK_HOUR", 0, 23) ?? 7),
                Reconciliation = new ReconciliationSettings(
                    (read.Number("RECONCILE_MINUTES", 0, 10_080, "minutes") ?? 60) is > 0 and var minutes
                        ? TimeSpan.FromMinutes(minutes)
                        : null,
                    (read.Number("USER_LIST_MINUTES", 0, 10_080, "minutes") ?? 15) is > 0 and var pause
                        ? TimeSpan.FromMinutes(pause)
                        : null),
            },
            Sessions = ReadSessions(read),
            Logs = ReadLogs(read, demo),
            Telemetry = TelemetrySettings.Read(read, demo),
            Ldap = DirectorySettings.ReadLdap(read),
            Smtp = ServiceSettings.ReadSmtp(read, demo),
            Turnstile = ServiceSettings.ReadTurnstile(read, demo),
            Slack = IntegrationSettings.ReadSlack(read),
            Endpoints = endpoints,
            Targets = targets,
            Oidc = oidc,
            Saml = saml,
            Cerbos = PolicySettings.ReadCerbos(read, demo),
            Redis = read.Parse("REDIS_URL", RedisUrl.Parse),
            RateLimitsOff = ReadRateLimitsOff(read, demo),
            TrustedProxies = read.List("TRUSTED_PROXIES", ParseNetwork),
            EncryptionSecret = ReadSecret(read),
            FormerSecrets = read.Text("FORMER_ENCRYPTION_SECRETS")?.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries) ?? [],
            AuditWebhook = IntegrationSettings.ReadAuditWebhook(read),
            DemoPassword = demo ? read.Text("DEMO_PASSWORD") : null,
            Problems = read.Problems,
            Warnings = read.Warnings,
        };
        read.Parse("SECRETS_DIR", ExistingFolder);
        UnusedSettings.Report(read);
        return settings;
    }

    private static List<string> ReadUrls(SettingReader read, string? option, bool demo)
    {
        // Container images name their port this way. The demo ignores it, as it means every interface.
        var ports = demo ? null : read.Text("ASPNETCORE_HTTP_PORTS")?.Split(';').Select(port => $"http://*:{port.Trim()}");
        var name = option is null ? "ASPNETCORE_URLS" : UrlsOption;
        var texts = (option ?? read.Text(name))?.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            ?? ports;
        List<string> urls = [];
        foreach (var text in texts ?? [])
        {
            if (ListenUrls.Parse(text) is not { } url)
            {
                read.Problem(name, $"holds '{text}'. Give a URL without a path, such as {ListenUrls.Default}.");
            }
            else if (demo && (!ListenUrls.IsLoopback(url.Host) || url.Scheme != "http"))
            {
                read.Problem(name, $"holds '{text}'. The demo lets anyone in as an admin, so it listens only on loopback HTTP, such as "
                    + $"{ListenUrls.Default}. Use `uar serve` for other addresses.");
            }
            else
            {
                urls.Add(url.ToString());
            }
        }

        return urls.Count > 0 ? urls : [ListenUrls.Default];
    }

    private static SiteSettings ReadSite(SettingReader read, bool demo, string listenUrl)
    {
        var urlName = read.NameOf("APP_URL", "NEXT_PUBLIC_APP_URL");
        if (!demo)
        {
            read.Required(urlName, "the address that links in mail lead to, such as https://access.example.edu");
            read.Required("INTERNAL_EMAIL_DOMAINS", "the mail domains of your own people, such as example.edu");
        }

        var url = read.WebUrl(urlName);
        if (url is not (null or { PathAndQuery: "/", Fragment: "" }))
        {
            read.Problem(urlName, "must have no path: Uar needs a host name of its own.");
        }
        else if (url is { Scheme: "http", IsLoopback: false })
        {
            Action<string, string> report = read.Has("OIDC_ISSUER") || SamlSettings.IsOn(read) ? read.Problem : read.Warn;
            report(urlName, "is plain HTTP. Browsers send Uar's cookies only over HTTPS, so nobody can sign in there.");
        }

        var domains = read.List("INTERNAL_EMAIL_DOMAINS", ParseDomain);
        (string Role, string Name)[] mailboxes =
            [(Roles.Admin, "ADMIN_EMAIL"), (Roles.Faculty, "FACULTY_EMAIL"), (Roles.Director, "STUDENT_DIRECTOR_EMAILS")];
        return new SiteSettings
        {
            ConfiguredName = read.Text("SITE_NAME")?.ReplaceLineEndings(" ") ?? "Uar",
            ConfiguredSender = read.Text("EMAIL_FROM"),
            Url = url?.GetLeftPart(UriPartial.Authority) ?? listenUrl,
            TimeZone = read.Parse("TIME_ZONE", ParseZone) ?? TimeZoneInfo.Utc,
            InternalDomains = demo && domains.Count == 0 ? [DemoSite.Domain] : domains,
            ConfiguredMailboxes = mailboxes
                .SelectMany(mailbox => read.Addresses(mailbox.Name), (mailbox, address) => (mailbox.Role, address))
                .ToLookup(pair => pair.Role, pair => pair.address),
            DirectGrantsNeedTwoAdmins = read.Number("DIRECT_GRANT_ADMINS", 1, 2) == 2,
            TicketCategories = read.List("TICKET_CATEGORIES", name => name.Length <= Core.Site.Tickets.OpenTicket.LongestCategory
                ? name
                : throw new FormatException($"holds a name of more than {Core.Site.Tickets.OpenTicket.LongestCategory} characters.")),
            WorkflowsFolder = read.Parse("WORKFLOWS_DIR", ExistingFolder) ?? Path.Combine(AppContext.BaseDirectory, "workflows"),
        };
    }

    private static DatabaseSettings ReadDatabase(SettingReader read, DataFolder data) =>
        read.Parse("DATABASE_URL", ConnectionUrls.Postgres) is { } postgres
            ? new(DatabaseKind.Postgres, postgres)
            : new(
                DatabaseKind.Sqlite,
                new SqliteConnectionStringBuilder { DataSource = data.PathOf(DataFolder.DatabaseName) }.ConnectionString);

    private static SessionSettings ReadSessions(SettingReader read) =>
        read.Number("AUTH_SESSION_MAX_AGE", 1, (int)TimeSpan.FromDays(30).TotalSeconds, " seconds") is { } seconds
            ? new SessionSettings { Lifetime = TimeSpan.FromSeconds(seconds), AdminLifetime = TimeSpan.FromSeconds(seconds) }
            : new SessionSettings();

    private static LogSettings ReadLogs(SettingReader read, bool demo)
    {
        var level = read.Choice(
            "LOG_LEVEL",
            ("error", LogEventLevel.Error),
            ("warn", LogEventLevel.Warning),
            ("warning", LogEventLevel.Warning),
            ("info", LogEventLevel.Information),
            ("information", LogEventLevel.Information),
            ("http", LogEventLevel.Information),
            ("debug", LogEventLevel.Debug),
            ("verbose", LogEventLevel.Debug));
        var asJson = read.Choice("LOG_FORMAT", ("json", true), ("text", false), ("simple", false), ("pretty", false));
        var file = read.Parse("LOG_FILE_PATH", path =>
            Path.GetFullPath(Directory.Exists(path) || Path.EndsInDirectorySeparator(path) ? Path.Combine(path, "uar.log") : path));

        // In the demo, a line for each request and audit event would scroll the URL and the password away.
        var consoleLevel = level ?? (demo ? LogEventLevel.Warning : LogEventLevel.Information);
        return new LogSettings(level ?? LogEventLevel.Information, consoleLevel, asJson ?? !demo, file);
    }

    private static bool ReadRateLimitsOff(SettingReader read, bool demo)
    {
        var off = read.Choice("RATE_LIMITS", ("on", false), ("off", true)) ?? false;
        if (off && !demo)
        {
            read.Problem("RATE_LIMITS", "can be off only in the demo. Remove it.");
        }

        return off && demo;
    }

    private static string? ReadSecret(SettingReader read)
    {
        const string Name = "ENCRYPTION_SECRET";
        var secret = read.Text(Name);
        if (secret is { Length: < ShortestSecret })
        {
            read.Problem(Name, $"needs at least {ShortestSecret} characters. `openssl rand -hex 32` makes a good one.");
        }


        return secret;
    }

    private static string ExistingFolder(string path) =>
        Directory.Exists(path) ? Path.GetFullPath(path) : throw new FormatException($"names the folder {path}, which does not exist.");

    private static string ParseDomain(string text) => Uri.CheckHostName(text.TrimStart('@')) == UriHostNameType.Dns
        ? text.TrimStart('@').ToLowerInvariant()
        : throw new FormatException($"holds '{text}', which is not a domain such as example.edu.");

    private static TimeZoneInfo ParseZone(string text) => TimeZoneInfo.TryFindSystemTimeZoneById(text, out var zone)
        ? zone
        : throw new FormatException($"is '{text}', which this system does not know. Give a name such as Europe/Berlin.");

    private static IPNetwork ParseNetwork(string text)
    {
        if (IPNetwork.TryParse(text, out var network))
        {
            return network;
        }

        // IPAddress also takes forms such as "1", which here would be a mistaken count of proxies.
        return IPAddress.TryParse(text, out var address) && (text.Contains(':') || text.Count('.') == 3)
            ? new IPNetwork(address, address.GetAddressBytes().Length * 8)
            : throw new FormatException($"holds '{text}'. Give IP addresses, or networks such as 10.0.0.0/8.");
    }
}
