using System.Diagnostics;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Npgsql;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Server.Hosting;
using Uar.Server.Settings;
using Uar.Tests.Access.Policies;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Deployment;

public sealed class DatabaseSetUpTests
{
    [Fact]
    public async Task A_site_with_a_schema_works_behind_PgBouncer_in_session_mode()
    {
        await using var database = await TestDatabase.CreateAsync(DatabaseKind.Postgres);
        var (direct, port) = (new NpgsqlConnectionStringBuilder(database.Settings.ConnectionString), FreePort.Next());
        var settings = Path.Combine(database.Folder, "pgbouncer.ini");
        await File.WriteAllTextAsync(settings, $"""
            [databases]
            uar = host={direct.Host} port={direct.Port} dbname={direct.Database} user={direct.Username} password={direct.Password}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = any
            pool_mode = session
            default_pool_size = 60
            """);
        var program = File.Exists("/usr/sbin/pgbouncer") ? "/usr/sbin/pgbouncer" : throw TestServices.Missing("Needs Debian's pgbouncer.");
        using var bouncer = Process.Start(
            new ProcessStartInfo(program, Environment.IsPrivilegedProcess
                ? ["-u", "nobody", settings]
                : [settings])
            { RedirectStandardError = true })!;
        try
        {
            while (await bouncer.StandardError.ReadLineAsync() is { } line && !line.Contains("process up", StringComparison.Ordinal))
            {
            }

            _ = bouncer.StandardError.ReadToEndAsync();
            await using var campus = await Campus.StartAsync(
                new SiteSetup { Settings = { ["DATABASE_URL"] = $"postgres://uar:any@127.0.0.1:{port}/uar?schema=campus" } });
            await campus.GetAsync("student", "prod-read");
            Assert.Contains("student", await campus.Directory.MembersAsync("prod-read"));

            await using var db = Migrators.Bare(database.Settings);
            var schemas = db.Database.SqlQuery<string>(
                $"""SELECT DISTINCT schemaname::text AS "Value" FROM pg_stat_user_tables""");
            Assert.Equal(["campus"], await schemas.ToListAsync());
        }
        finally
        {
            bouncer.Kill();
        }
    }

    [Fact]
    public async Task A_second_node_that_made_its_own_key_does_not_start_and_one_that_cannot_store_is_not_ready()
    {
        await using var first = await TestSite.StartAsync(new SiteSetup { Mode = HostMode.Serve, Database = DatabaseKind.Postgres });
        var second = new SiteSetup { Mode = HostMode.Serve, Settings = { ["DATABASE_URL"] = first.DatabaseUrl } };
        Assert.Contains(
            "ENCRYPTION_SECRET is not set", (await Assert.ThrowsAsync<StartUpException>(() => TestSite.StartAsync(second))).Message);

        var probe = first.NewClient();
        await using (await BrokenTable.StartAsync(first, DatabaseKind.Postgres, "SiteFacts"))
        {
            (await probe.GetAsync("/readyz")).Expect(503);
            (await probe.GetAsync("/livez")).Expect(200);
        }

        (await probe.GetAsync("/readyz")).Expect(200);
    }

    [Fact]
    public async Task A_new_site_leads_its_admin_to_the_list_of_what_is_left_to_set_up()
    {
        await using var campus = await Campus.StartRealAsync(DatabaseKind.Sqlite);
        var admin = await campus.As("admin");
        Assert.NotNull((await Visit.OpenAsync(admin, "/admin")).One("main a[href='/admin/setup']"));
        Assert.Contains("Nothing stands in the way", (await Visit.OpenAsync(admin, "/admin/setup?run=true")).Text);
        campus.Smtp.Stop();
        var first = (await Visit.OpenAsync(admin, "/admin/setup?run=true")).One("main .rows li").TextContent;
        Assert.Matches(@"(?s)Mail.*cannot be reached.*Check SMTP_HOST.*To mend", first);
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("true", false)]
    public async Task An_advisory_about_a_package_stops_only_the_build_of_CI(string inCi, bool isTolerated)
    {
        string[] arguments =
            ["msbuild", Repository.PathOf("src/Uar.Workflows"), "-getProperty:WarningsNotAsErrors", $"-p:AuditFails={inCi}"];
        using var build = Process.Start(new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true })!;
        Assert.Equal(isTolerated, (await build.StandardOutput.ReadToEndAsync()).Contains("NU1903", StringComparison.Ordinal));
    }
}
