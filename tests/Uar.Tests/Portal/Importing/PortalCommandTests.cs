using Uar.Core.Platform.Settings;
using Uar.Tests.Server.Host;
using Uar.Tests.Support;

namespace Uar.Tests.Portal.Importing;

public sealed class PortalCommandTests
{
    [Fact]
    public async Task A_dry_run_and_a_killed_run_leave_nothing_and_a_second_run_changes_nothing_all_with_a_role_that_can_only_read()
    {
        await using var portal = await TestPortal.EmptyAsync();
        await using var site = await TestDatabase.CreateAsync(DatabaseKind.Sqlite);
        var request = await portal.AddAsync("AccessRequest", new
        {
            name = "Late Guest",
            ldapUsername = "late",
            status = "approved",
            accountExpiresAt = DateTimeOffset.UtcNow.AddDays(-3),
        });
        await portal.RunAsync(
            """
            INSERT INTO "RequestComment" (id, "createdAt", "updatedAt", "requestId") SELECT n::text, now(), now(), $1 FROM generate_series(1, 200000) n
            """,
            request);
        var role = $"reader_{Guid.NewGuid():N}";
        await portal.RunAsync($"CREATE ROLE {role} LOGIN PASSWORD 'only-reads'; GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}");
        var import =
            $"import portal --from {new UriBuilder(portal.Url) { UserName = role, Password = "only-reads" }.Uri} --data {site.Folder}";
        try
        {
            await using (var killed = new UarProcess(site.Folder, import))
            {
                await killed.WaitForAsync("Reading RequestComment");
            }

            var empty = await DumpAsync();
            Assert.DoesNotContain(
                empty, row => row.Contains(request, StringComparison.Ordinal) || row.StartsWith("ImportedRows", StringComparison.Ordinal));

            await portal.RunAsync("""DELETE FROM "RequestComment" WHERE id::int > 1200""");
            var dry = await UarProcess.RunAsync(0, site.Folder, $"{import} --dry-run");
            Assert.Matches(@"RequestComment +1200 +1200 +0 +0", dry);
            Assert.Contains("late (Late Guest), Guest lab", dry);
            Assert.Contains("LDAP_URL is not set", dry);
            Assert.Equal(empty, await DumpAsync());

            Assert.Contains("The import is complete", await UarProcess.RunAsync(0, site.Folder, import));
            var imported = await DumpAsync();
            Assert.Equal(1200, imported.Count(row => row.StartsWith("Comments:", StringComparison.Ordinal)));
            Assert.Matches(@"RequestComment +1200 +0 +1200 +0", await UarProcess.RunAsync(0, site.Folder, import));
            Assert.Equal(imported, await DumpAsync());
        }
        finally
        {
            await portal.RunAsync($"DROP OWNED BY {role}; DROP ROLE {role}");
        }

        async Task<List<string>> DumpAsync()
        {
            await using var db = site.Open();
            return await db.DumpAsync();
        }
    }

    [Fact]
    public async Task The_portals_own_DATABASE_URL_stops_the_server_and_fails_the_doctor_and_its_database_stays_as_it_was()
    {
        const string Relations = "SELECT count(*) FROM pg_class";
        await using var portal = await TestPortal.EmptyAsync();
        await using var site = await TestDatabase.CreateAsync(DatabaseKind.Sqlite);
        var before = await portal.RunAsync(Relations);
        await using var smtp = new TestSmtpServer();
        var settings = new Dictionary<string, string?>(smtp.Variables)
        {
            ["DATABASE_URL"] = portal.Url,
            ["APP_URL"] = "https://access.example.edu",
            ["INTERNAL_EMAIL_DOMAINS"] = "example.edu",
        };

        Assert.Contains("uar import portal --from", await UarProcess.RunAsync(2, site.Folder, "serve --urls http://127.0.0.1:0", settings));
        Assert.Matches(
            "FAIL +Database +DATABASE_URL names the portal's own", await UarProcess.RunAsync(1, site.Folder, "doctor", settings));
        Assert.Equal(before, await portal.RunAsync(Relations));
    }

    [Fact]
    public async Task A_bad_source_is_refused_with_its_cause_but_not_its_password_and_neither_that_nor_a_dry_run_makes_a_site()
    {
        await using var portal = await TestPortal.EmptyAsync();
        await using var other = await TestDatabase.CreateAsync(DatabaseKind.Postgres);
        Task<string> RefusedAsync(string url, string? own = null) =>
            UarProcess.RunAsync(2, other.Folder, $"import portal --from {url} --data {other.Folder}", [new("DATABASE_URL", own)]);

        Assert.Contains("--from must be a URL", await RefusedAsync("mysql://localhost/portal"));
        Assert.Contains("is not a UAR Portal's", await RefusedAsync(other.Url!));
        Assert.Contains("names the portal's own database", await RefusedAsync(portal.Url, own: portal.Url));
        var stranger = await RefusedAsync(new UriBuilder(portal.Url) { UserName = "nobody", Password = "a-wrong-secret" }.Uri.ToString());
        Assert.Contains("cannot be read", stranger);
        Assert.DoesNotContain("a-wrong-secret", stranger);

        await UarProcess.RunAsync(0, other.Folder, $"import portal --from {portal.Url} --data {other.Folder} --dry-run");
        await portal.RunAsync("""DROP TABLE "Event"; ALTER TABLE "AccessRequest" DROP COLUMN "approvedBy" """);
        Assert.Contains("lacks the column AccessRequest.approvedBy, the table Event", await RefusedAsync(portal.Url));
        Assert.Empty(Directory.GetFiles(other.Folder));
    }
}
