using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

public sealed class CommandTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("uar-command-").FullName;

    private readonly Dictionary<string, string?> _site = new()
    {
        ["APP_URL"] = "https://access.example.edu",
        ["INTERNAL_EMAIL_DOMAINS"] = "example.edu",
    };

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public async Task Without_a_command_the_demo_starts_and_prints_a_URL_and_a_password_that_work()
    {
        await using var uar = new UarProcess(_folder, "--urls http://127.0.0.1:0");
        await uar.WaitForAsync("Ctrl+C");
        var printed = Regex.Match(uar.Output, @"Open (\S+).*Password +(\S+)", RegexOptions.Singleline).Groups;
        using var client = new TestClient(printed[1].Value, printed[2].Value);

        await client.SignInAsync("admin");

        Assert.Equal("true", (await client.GetAsync("/api/auth/check-admin"))["isAdmin"]);
        var page = (await client.GetAsync("/no-such-page")).Expect(404).Text;
        Assert.Contains("<svg", (await client.GetAsync(Regex.Match(page, @"/[^""]*favicon[^""]*").Value)).Expect(200).Text);
        Assert.True(File.Exists(Path.Combine(_folder, ".uar", "demo", "uar.db")));
        if (OperatingSystem.IsLinux())
        {
            // A connector's library loads only when such a target is set up.
            var loaded = await File.ReadAllTextAsync($"/proc/{uar.Id}/maps");
            Assert.Contains("Uar.Connectors.dll", loaded);
            Assert.Empty(Regex.Matches(loaded, @"KubernetesClient|Microsoft\.Identity\.Client"));
        }
        Assert.Contains("Another Uar is using", await UarProcess.RunAsync(1, _folder, "demo --urls http://127.0.0.1:0"));
    }

    [Fact]
    public async Task A_busy_port_is_explained_without_a_stack_trace()
    {
        using var other = new TcpListener(IPAddress.Loopback, 0);
        other.Start();

        var output = await UarProcess.RunAsync(1, _folder, $"demo --urls http://{other.LocalEndpoint}");

        Assert.Contains("Another program is using that port", output);
        Assert.DoesNotContain("   at ", output);
    }

    [Theory]
    [InlineData("dance", "dance")]
    [InlineData("admin", "create")]
    [InlineData("admin create --username ada", "--email")]
    [InlineData("demo --urls http://0.0.0.0:5080", "loopback")]
    public async Task A_bad_call_exits_with_2_and_says_why(string arguments, string cause) =>
        Assert.Contains(cause, await UarProcess.RunAsync(2, _folder, arguments));

    [Fact]
    public async Task Serve_lists_every_problem_at_once_and_touches_nothing()
    {
        await File.WriteAllTextAsync(Path.Combine(_folder, "appsettings.json"), """{ "SMTP_PORT": 0, "REDIS_TOKEN": "hunter2" }""");

        var output = await UarProcess.RunAsync(2, _folder, "serve");

        Assert.All(["APP_URL", "INTERNAL_EMAIL_DOMAINS", "SMTP_HOST", "SMTP_PORT", "REDIS_TOKEN"], name => Assert.Contains(name, output));
        Assert.DoesNotContain("hunter2", output);
        Assert.Empty(Directory.GetDirectories(_folder));
    }

    [Fact]
    public async Task The_first_admin_is_made_by_command_and_signs_in_where_no_demo_exists()
    {
        const string Create = "admin create --username Ada --email ada@example.edu --data site";
        await UarProcess.RunAsync(0, _folder, Create, input: TestSite.Password + "\n");
        Assert.Contains("taken", await UarProcess.RunAsync(1, _folder, Create, input: "Another-Pass-1357!\n"));
        await UarProcess.RunAsync(0, _folder, Create.Replace("Ada", "bob") + " --role auditor", input: "Another-Pass-1357!\n");
        await UarProcess.RunAsync(0, _folder, "admin set-password --username bob --data site", input: TestSite.Password + "\n");
        await UarProcess.RunAsync(0, _folder, "admin set-roles --username bob --role admin --data site");

        await using var smtp = new TestSmtpServer();
        var url = $"http://127.0.0.1:{FreePort.Next()}";
        await using var uar = new UarProcess(_folder, $"serve --data site --urls {url}", _site.Concat(smtp.Variables));
        await uar.WaitForAsync("Uar is listening");
        using var client = await new TestClient(url, TestSite.Password).SignInAsync("bob");

        Assert.Equal("true", (await client.GetAsync("/api/auth/check-admin"))["isAdmin"]);
        (await client.GetAsync("/api/demo/mail")).Expect(404);
        (await client.GetAsync("/demo/mail")).Expect(404);
        (await client.PostAsync("/api/demo/clock", new { advance = "P1D" })).Expect(404);
        (await client.PostAsync("/api/auth/login", new { username = "admin", password = TestSite.Password })).Expect(401);
        Assert.DoesNotContain("/demo/", (await client.GetAsync("/openapi/v1.json")).Expect(200).Text);
        await uar.WaitForAsync("\"Route\":\"/api/auth/check-admin\"");

        await UarProcess.RunAsync(0, _folder, "admin set-password --username bob --data site", input: "Another-Pass-1357!\n");
        (await client.GetAsync("/api/tasks")).Expect(401);
    }

    [Fact]
    public async Task The_doctor_passes_a_sound_site_and_says_how_to_mend_each_broken_part()
    {
        using var domain = new TestDomain();
        await using var database = await TestDatabase.CreateAsync(DatabaseKind.Postgres);
        await using var smtp = new TestSmtpServer();
        await using var turnstile = await FakeTurnstile.StartAsync();
        var redisUrl = new Uri(TestServices.Redis);
        using var redis = new TcpRelay(redisUrl.Host, redisUrl.Port);
        var settings = _site.Concat(domain.Variables).Concat(smtp.Variables).Concat(turnstile.Variables).ToDictionary();
        settings["DATABASE_URL"] = database.Url;
        settings["REDIS_URL"] = $"redis://{redis.Host}:{redis.Port}";
        settings["LDAP_ADMIN_GROUPS"] = domain.AddGroup("Admins", domain.AddUser(domain.Unique("ada")));
        settings["LDAP_GROUP2ADD"] = domain.AddGroup("Lab");

        Assert.Contains("admin: 1 person", await UarProcess.RunAsync(0, _folder, "doctor", settings));

        smtp.Stop();
        redis.Stop();
        settings["DATABASE_URL"] += "_gone";
        settings["TURNSTILE_SECRET_KEY"] = "wrong";
        settings["ROLE_DIRECTOR_GROUPS"] = "CN=Nobody";
        settings["LDAP_GROUP2ADD"] = $"CN=Gone,{domain.Groups}";
        settings["HTTP_ENDPOINT_HUB_URL"] = $"http://127.0.0.1:{FreePort.Next()}/access";
        settings["HTTP_ENDPOINT_HUB_RESOURCES"] = "campus-lab";
        var output = await UarProcess.RunAsync(1, _folder, "doctor", settings);

        var failing = Regex.Matches(output, @"FAIL +(\w+) .*\n +To mend: ").Select(match => match.Groups[1].Value);
        Assert.Equal(["Database", "Roles", "Groups", "Targets", "Mail", "Turnstile", "Redis"], failing);
        Assert.Empty(Directory.GetFileSystemEntries(_folder));
        Assert.Empty(smtp.Messages);
    }
}
