using System.Net;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Configuration;
using Npgsql;
using Uar.Server.Settings;
using Uar.Tests.Support;
using YamlDotNet.RepresentationModel;

namespace Uar.Tests.Server.Deployment;

/// <summary>No container runs here. These put the shipped files' settings together as Compose does, and have Uar check them.</summary>
public sealed class ComposeTests
{
    private static readonly string[] Secrets = [$"ENCRYPTION_SECRET={new string('5', 64)}", "POSTGRES_PASSWORD=0123abcd"];

    private readonly YamlNode _file = Load();

    [Theory]
    [InlineData("uar.env", "TURNSTILE_SITE_KEY")]
    [InlineData("trial.env", "CERBOS_ADDRESS", "TURNSTILE_SITE_KEY")]
    public void Each_env_file_gives_sound_settings_that_lead_to_the_other_services(string envFile, params string[] warnings)
    {
        var variables = Variables([.. Lines($"deploy/{envFile}"), .. Secrets]);
        var settings = SettingsOf(variables);

        Assert.Empty(settings.Problems);
        Assert.Equal(warnings, settings.Warnings.Select(warning => warning.Name).Order());
        var database = new NpgsqlConnectionStringBuilder(settings.Core.Database.ConnectionString);
        var postgres = EnvironmentOf(database.Host!, variables);
        Assert.Equal(
            (postgres["POSTGRES_USER"], postgres["POSTGRES_PASSWORD"], postgres["POSTGRES_DB"]),
            (database.Username, database.Password, database.Database));
        Assert.StartsWith("redis:", (string?)Service(((DnsEndPoint)settings.Redis!.EndPoints[0]).Host)["image"]);
        Assert.Equal($"http://*:{Service("uar")["ports"][0].ToString().Split(':')[^1]}", Assert.Single(settings.Urls));
        Assert.Equal(
            _file["networks"]["default"]["ipam"]["config"][0]["gateway"] + "/32", Assert.Single(settings.TrustedProxies).ToString());
    }

    [Fact]
    public void The_trial_starts_its_mail_catcher_Cerbos_and_trace_viewer_and_links_to_its_own_port()
    {
        var variables = Variables([.. Lines("deploy/trial.env"), .. Secrets]);
        var settings = SettingsOf(variables);

        Assert.All(
            [settings.Smtp!.Host, settings.Cerbos!.Address.Host, settings.Telemetry.Traces!.Url.Host],
            host => Assert.Equal(variables["COMPOSE_PROFILES"], (string?)Service(host)["profiles"][0]));
        Assert.StartsWith($"127.0.0.1:{new Uri(settings.Core.Site.Url).Port}:", (string?)Service("uar")["ports"][0]);
    }

    [Fact]
    public void The_env_file_is_sound_for_systemd_too_and_with_its_commented_settings_switched_on()
    {
        var plain = Lines("deploy/uar.env");
        var everything = Variables([.. plain.Select(line => line.TrimStart('#')), .. Secrets]);
        everything.Remove("LDAP_CA_FILE");

        Assert.Empty(Read(Variables(plain)).Problems);
        Assert.Empty(Read(everything).Problems.Concat(Read(everything).Warnings));
        Assert.NotNull(Read(everything).Ldap);
    }

    private static YamlNode Load()
    {
        var yaml = new YamlStream();
        yaml.Load(new StringReader(File.ReadAllText(Repository.PathOf("docker-compose.yml"))));
        return yaml.Documents[0].RootNode;
    }

    private static string[] Lines(string file) => File.ReadAllLines(Repository.PathOf(file));

    private static Dictionary<string, string?> Variables(IEnumerable<string> lines) =>
        lines.Where(line => Regex.IsMatch(line, "^[A-Z0-9_]+="))
        .Select(line => line.Split('=', 2)).GroupBy(pair => pair[0]).ToDictionary(name => name.Key, string? (name) => name.Last()[1]);

    private static ServerSettings Read(params Dictionary<string, string?>[] weakestFirst) => ReadSettings.From(
        weakestFirst.Aggregate((IConfigurationBuilder)new ConfigurationBuilder(), (all, next) => all.AddInMemoryCollection(next)).Build(),
        HostMode.Serve);

    private ServerSettings SettingsOf(Dictionary<string, string?> envFile)
    {
        var image = Variables(
            Lines("Dockerfile").Where(line => line.StartsWith("ENV ", StringComparison.Ordinal)).Select(line => line[4..]));
        Assert.Equal(".env", (string?)Service("uar")["env_file"]);
        return Read(image, envFile, EnvironmentOf("uar", envFile));
    }

    private YamlNode Service(string name) => _file["services"][name];

    private Dictionary<string, string?> EnvironmentOf(string service, Dictionary<string, string?> envFile) =>
        ((YamlMappingNode)Service(service)["environment"]).ToDictionary(
            pair => pair.Key.ToString(),
            string? (pair) => Regex.Replace(pair.Value.ToString(), @"\$\{(\w+):\?[^}]*\}", needed => envFile[needed.Groups[1].Value]!));
}
