using System.Net;
using Microsoft.Extensions.Configuration;
using Npgsql;
using Uar.Connectors.Smtp;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Server.Settings;

namespace Uar.Tests.Server.Host;

public sealed class SettingsTests
{
    private const string Least = """
        APP_URL=https://access.example.edu
        INTERNAL_EMAIL_DOMAINS=example.edu
        SMTP_HOST=smtp.example.edu
        EMAIL_FROM=access@example.edu

        """;

    [Fact]
    public void A_portal_env_file_with_quotes_spaces_and_carriage_returns_is_understood()
    {
        var settings = Read("""
            NEXT_PUBLIC_APP_URL="https://access.example.edu/"
            INTERNAL_EMAIL_DOMAINS= @Example.EDU, staff.example.edu
            DATABASE_URL="postgresql://uar:p%40ss;word@db.example.edu:5433/portal?schema=public&sslmode=verify-full&connection_limit=3"
            REDIS_URL='rediss://:secret@cache.example.edu:6380/2'
            SMTP_HOST=smtp.example.edu
            SMTP_PORT= 465
            EMAIL_FROM=Access <access@example.edu>
            STUDENT_DIRECTOR_EMAILS=One@example.edu, two@example.edu
            LDAP_URL=ldaps://dc.example.edu
            LDAP_BIND_DN=CN=svc,DC=example,DC=edu
            LDAP_BIND_PASSWORD=" spaced "
            LDAP_SEARCH_BASE=OU=People,DC=example,DC=edu
            LDAP_DOMAIN=example.edu
            LDAP_ADMIN_GROUPS=CN=Domain Admins,CN=Lab Staff
            LDAP_GROUP2ADD=CN=Lab,DC=example,DC=edu
            LDAP_KAMINO_EXTERNAL_GROUP=CN=Guests,DC=example,DC=edu
            LDAP_TIMEOUT=5000
            NEXT_PUBLIC_TURNSTILE_SITE_KEY=site
            TURNSTILE_SECRET_KEY=secret
            AUTH_SESSION_MAX_AGE=900
            """.ReplaceLineEndings("\r\n"));

        Assert.Empty(settings.Problems);
        Assert.Equal("https://access.example.edu", settings.Core.Site.Url);
        Assert.Equal(["example.edu", "staff.example.edu"], settings.Core.Site.InternalDomains);
        Assert.Equal(["one@example.edu", "two@example.edu"], settings.Core.Site.RoleMailboxes[Roles.Director]);
        var database = new NpgsqlConnectionStringBuilder(settings.Core.Database.ConnectionString);
        Assert.Equal(
            ("p@ss;word", 5433, "portal", SslMode.VerifyFull), (database.Password, database.Port, database.Database, database.SslMode));
        Assert.Equal((true, "secret", 2), (settings.Redis!.Ssl, settings.Redis.Password, settings.Redis.DefaultDatabase));
        Assert.Equal((465, SmtpSecurity.Tls), (settings.Smtp!.Port, settings.Smtp.Security));
        Assert.Equal((" spaced ", TimeSpan.FromSeconds(5)), (settings.Ldap!.BindPassword, settings.Ldap.Timeout));
        Assert.Equal(["CN=Domain Admins", "CN=Lab Staff"], settings.Core.Roles.Groups[Roles.Admin]);
        Assert.False(settings.Core.Roles.Groups.Contains(Roles.Director));
        Assert.Equal(["CN=Lab,DC=example,DC=edu"], settings.Core.LabGroups.Campus);
        Assert.Equal(["CN=Lab,DC=example,DC=edu", "CN=Guests,DC=example,DC=edu"], settings.Core.LabGroups.Guest);
        Assert.Equal("site", settings.Turnstile!.SiteKey);
        Assert.Equal(TimeSpan.FromMinutes(15), settings.Sessions.AdminLifetime);
    }

    [Fact]
    public void Serving_needs_four_settings_and_warns_without_Turnstile()
    {
        Assert.Equal(["APP_URL", "INTERNAL_EMAIL_DOMAINS", "SMTP_HOST", "EMAIL_FROM"], Read("").Problems.Select(problem => problem.Name));

        var settings = Read(Least);
        Assert.Empty(settings.Problems);
        Assert.Equal(DatabaseKind.Sqlite, settings.Core.Database.Kind);
        Assert.Equal("TURNSTILE_SITE_KEY", Assert.Single(settings.Warnings).Name);
    }

    [Theory]
    [InlineData("APP_URL=access.example.edu")]
    [InlineData("APP_URL=https://example.edu/access")]
    [InlineData("DATABASE_URL=mysql://uar:hunter2@db/uar")]
    [InlineData("DATABASE_URL=postgres://uar:hunter2#@db/uar")]
    [InlineData("DATABASE_URL=postgres://uar:hunter2@db/uar?colour=red")]
    [InlineData("DATABASE_URL=postgres://uar:hunter2@db/uar?schema=a;b")]
    [InlineData("DATABASE_URL=Host=db;Password=hunter2;Port=many")]
    [InlineData("DATABASE_URL=hunter2")]
    [InlineData("REDIS_URL=https://:hunter2@cache.example.edu")]
    [InlineData("SMTP_PORT=70000")]
    [InlineData("SMTP_HOST=smtp.example.edu:587")]
    [InlineData("SMTP_SECURITY=maybe")]
    [InlineData("SMTP_CA_FILE=no-such-file.pem")]
    [InlineData("EMAIL_FROM=nobody")]
    [InlineData("ADMIN_EMAIL=nobody")]
    [InlineData("TIME_ZONE=Mars/Olympus")]
    [InlineData("TRUSTED_PROXIES=1")]
    [InlineData("ENCRYPTION_SECRET=hunter2")]
    [InlineData("RATE_LIMITS=off")]
    [InlineData("CERBOS_ALLOW_BYPASS=1")]
    [InlineData("CERBOS_ADDRESS=cerbos.example.edu:3592")]
    [InlineData("CERBOS_CA_FILE=no-such-file.pem")]
    [InlineData("ROLE_DIRECTORS_GROUPS=CN=Directors")]
    [InlineData("LDAP_GROUP2ADD=CN=Lab")]
    [InlineData("WORKFLOWS_DIR=no-such-folder")]
    [InlineData("SECRETS_DIR=no-such-folder")]
    [InlineData("LOG_LEVEL=loud")]
    public void A_bad_value_is_one_problem_that_names_its_setting_and_no_secret(string line)
    {
        var problem = Assert.Single(Read(Least + line).Problems);

        Assert.Equal(line.Split('=')[0], problem.Name);
        Assert.DoesNotContain("hunter2", problem.Message);
    }

    [Theory]
    [InlineData("OIDC_ISSUER=http://id.example.edu")]
    [InlineData("OIDC_ISSUER=https://id.example.edu/.well-known/openid-configuration")]
    [InlineData("OIDC_ISSUER=")]
    [InlineData("OIDC_CLIENT_ID=")]
    [InlineData("OIDC_CLIENT_SECRET=")]
    [InlineData("ROLE_DIRECTORS_CLAIMS=directors")]
    [InlineData("APP_URL=http://access.example.edu")]
    public void Single_sign_on_needs_HTTPS_a_client_and_real_roles(string line)
    {
        const string Sound = Least + "OIDC_ISSUER=https://id.example.edu\nOIDC_CLIENT_ID=uar\nOIDC_CLIENT_SECRET=hunter2\n";

        Assert.Equal(line.Split('=')[0], Assert.Single(Read(Sound + line).Problems).Name);
    }

    [Fact]
    public void A_directory_needs_TLS_a_service_account_and_admins() => Assert.Equal(
        ["LDAP_ADMIN_GROUPS", "LDAP_BIND_DN", "LDAP_BIND_PASSWORD", "LDAP_DOMAIN", "LDAP_SEARCH_BASE", "LDAP_URL"],
        Read(Least + "LDAP_URL=ldap://dc.example.edu").Problems.Select(problem => problem.Name).Order());

    [Theory]
    [InlineData("REDIS_TOKEN", "rediss://")]
    [InlineData("LDAP_ALLOW_INVALID_CERTS", "LDAP_CA_FILE")]
    [InlineData("SESSION_COOKIE_ALLOW_INSECURE", "HTTPS")]
    public void An_unused_variable_is_named_with_what_to_do_instead(string name, string advice) =>
        Assert.Contains(advice, Read($"{Least}{name}=true").Warnings.Single(warning => warning.Name == name).Message);

    [Theory]
    [InlineData("CN=A,CN=B", "CN=A|CN=B")]
    [InlineData("CN=A,CN=Users,DC=x,DC=edu", "CN=A,CN=Users,DC=x,DC=edu")]
    [InlineData("CN=A,OU=G,DC=edu, CN=B,OU=G,DC=edu", "CN=A,OU=G,DC=edu|CN=B,OU=G,DC=edu")]
    [InlineData(@"CN=Smith\, J,DC=edu; CN=B;", @"CN=Smith\, J,DC=edu|CN=B")]
    [Trait("Fault", "requests 2")]
    public void A_list_of_groups_is_split_only_between_groups(string text, string groups) =>
        Assert.Equal(groups.Split('|'), GroupLists.Parse(text));

    [Theory]
    [InlineData("DC=edu")]
    [InlineData("CN=A;DC=example,DC=edu")]
    [InlineData("CN=A,OU=Groups")]
    [InlineData("Admins")]
    [InlineData("CN=")]
    [Trait("Fault", "requests 2")]
    public void A_piece_that_names_no_single_group_is_refused(string text) => Assert.Throws<FormatException>(() => GroupLists.Parse(text));

    [Fact]
    public void A_secret_in_a_file_wins_over_the_environment()
    {
        var folder = Directory.CreateTempSubdirectory("uar-secrets-");
        File.WriteAllText(Path.Combine(folder.FullName, "SMTP_PASSWORD"), "from-file\r\n");

        var settings = Read($"{Least}SMTP_USER=uar\nSMTP_PASSWORD=from-environment\nSECRETS_DIR={folder.FullName}");
        folder.Delete(recursive: true);

        Assert.Equal("from-file", settings.Smtp!.Password);
    }

    [Theory]
    [InlineData("http://0.0.0.0:5080")]
    [InlineData("http://*:5080")]
    [InlineData("http://[::]:5080")]
    [InlineData("http://localhost.example.edu:5080")]
    [InlineData("http://127.0.0.1:5080;http://192.0.2.1:5080")]
    [InlineData("http://127.0.0.1:port")]
    public void The_demo_listens_on_loopback_only(string urls)
    {
        Assert.Equal("--urls", Assert.Single(Read("", HostMode.Demo, urls).Problems).Name);
        Assert.Equal("ASPNETCORE_URLS", Assert.Single(Read($"ASPNETCORE_URLS={urls}", HostMode.Demo).Problems).Name);
    }

    [Fact]
    public void Proxies_are_addresses_or_networks() => Assert.Equal(
        [IPNetwork.Parse("10.0.0.0/8"), IPNetwork.Parse("192.0.2.7/32"), IPNetwork.Parse("::1/128")],
        Read(Least + "TRUSTED_PROXIES=10.0.0.0/8, 192.0.2.7;::1").TrustedProxies);

    private static ServerSettings Read(string envFile, HostMode mode = HostMode.Serve, string? urls = null)
    {
        var values = new ConfigurationManager();
        foreach (var pair in envFile.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split('=', 2)))
        {
            values[pair[0]] = pair[1];
        }

        return ReadSettings.From(SettingSources.WithSecrets(values), mode, urls: urls);
    }
}
