using CsCheck;
using Microsoft.Extensions.Configuration;
using Uar.Server.Settings;
using Uar.Workflows.Tests;

namespace Uar.Tests.Server.Host;

public sealed class DamagedSettingsTests
{
    private const string Secret = "hunter2";
    private const int Cases = 1000;

    private static readonly Dictionary<string, string?> Sound = $"""
        APP_URL=https://access.example.edu
        ASPNETCORE_URLS=http://127.0.0.1:5080;http://*:5443
        INTERNAL_EMAIL_DOMAINS=example.edu, @staff.example.edu
        TIME_ZONE=Europe/Berlin
        DAILY_CHECK_HOUR=7
        RECONCILE_MINUTES=60
        TICKET_CATEGORIES=account,vpn
        DATABASE_URL=postgres://uar:{Secret}@db.example.edu:5432/uar?schema=access&sslmode=verify-full&connect_timeout=5
        REDIS_URL=rediss://uar:{Secret}@cache.example.edu:6380/2
        ENCRYPTION_SECRET={Secret}-0123456789abcdef01234567
        SMTP_HOST=smtp.example.edu
        SMTP_PORT=587
        SMTP_SECURITY=starttls
        EMAIL_FROM=Access <access@example.edu>
        STUDENT_DIRECTOR_EMAILS=one@example.edu, two@example.edu
        LDAP_URL=ldaps://dc.example.edu:636
        LDAP_BIND_DN=CN=svc,DC=example,DC=edu
        LDAP_BIND_PASSWORD={Secret}
        LDAP_SEARCH_BASE=OU=People,DC=example,DC=edu
        LDAP_DOMAIN=example.edu
        LDAP_ADMIN_GROUPS=CN=Domain Admins;CN=Lab\, Staff,OU=Groups,DC=example,DC=edu
        LDAP_GROUP2ADD=CN=Lab\2c West,DC=example,DC=edu
        LDAP_TIMEOUT=5000
        TRUSTED_PROXIES=10.0.0.0/8, 192.0.2.7, 2001:db8::/32
        CERBOS_ADDRESS=https://cerbos.example.edu:3592
        OIDC_ISSUER=https://id.example.edu/campus
        OIDC_CLIENT_ID=uar
        OIDC_CLIENT_SECRET={Secret}
        SLACK_WEBHOOK_URL=https://hooks.example.edu/services/{Secret}
        SLACK_API_URL=https://slack.example.edu/api
        HTTP_ENDPOINT_WIKI_URL=https://wiki.example.edu/members
        HTTP_ENDPOINT_WIKI_SECRET={Secret}
        HTTP_ENDPOINT_WIKI_RESOURCES=wiki
        OTEL_EXPORTER_OTLP_ENDPOINT=https://traces.example.edu:4318
        OTEL_EXPORTER_OTLP_HEADERS=authorization=Bearer%20{Secret},team=it
        OTEL_TRACES_SAMPLER_ARG=0.25
        LOG_LEVEL=info
        LOG_FILE_PATH=logs/uar.log
        """.Split('\n').Select(line => line.Split('=', 2)).ToDictionary(pair => pair[0], string? (pair) => pair[1]);

    [Fact]
    public void Any_damaged_setting_is_taken_or_is_a_problem_that_names_it_and_no_secret() =>
        Check(Seeded.Any([.. Sound.Keys]).SelectMany(name => Seeded.Damaged(Sound[name]!).Select(value => (name, value))));

    [Fact]
    public void So_is_a_damaged_database_address_in_either_form() => Check(
        Seeded.Damaged(Sound["DATABASE_URL"]!, $"Host=db;Port=5432;Username=uar;Password={Secret};SSL Mode=Require;Pooling=true;Timeout=5")
            .Select(value => ("DATABASE_URL", value)));

    [Theory]
    [InlineData("DATABASE_URL", $"postgres://uar?{Secret}@db.example.edu/uar")]
    [InlineData("DATABASE_URL", "postgres://d-.exam٣e.edu/uar")]
    [InlineData("LOG_FILE_PATH", "logs/u\0ar.log")]
    public void So_are_the_rare_finds_of_longer_runs(string name, string value) => Assert.True(IsRefused(name, value));

    private static void Check(Gen<(string Name, string Value)> damage)
    {
        var refused = 0;
        Seeded.ForAll(damage, Cases, setting => refused += IsRefused(setting.Name, setting.Value) ? 1 : 0);
        Assert.InRange(refused, 50, Cases - 50);
    }

    private static bool IsRefused(string name, string value)
    {
        var values = new Dictionary<string, string?>(Sound) { [name] = value };
        var settings = ReadSettings.From(new ConfigurationBuilder().AddInMemoryCollection(values).Build(), HostMode.Serve);
        Assert.All(settings.Problems, problem => Assert.Contains(name, problem.ToString()));

        // Our sentences go on from the name; a library's would start afresh.
        Assert.All(settings.Problems, problem => Assert.Matches("^[a-z(]", problem.Message));
        Assert.All(settings.Problems.Concat(settings.Warnings), note => Assert.DoesNotContain(Secret, note.Message));
        return settings.Problems.Count > 0;
    }
}
