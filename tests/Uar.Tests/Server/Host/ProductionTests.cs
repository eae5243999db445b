using System.Security.Cryptography;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.HumanChecks;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Settings;
using Uar.Server.Demo;
using Uar.Server.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

/// <summary><c>uar serve</c> with its real outside systems, and without them.</summary>
public sealed class ProductionTests
{
    [Fact]
    public async Task Roles_come_from_nested_domain_groups_and_an_outage_is_503_and_signs_nobody_out()
    {
        using var domain = new TestDomain();
        var (ada, bob) = (domain.Unique("ada"), domain.Unique("bob"));
        var adaDn = domain.AddUser(ada);
        var inner = domain.AddGroup("Inner", adaDn);
        domain.AddGroup("Others", domain.AddUser(bob));
        await using var site = await ServeAsync(new(domain.Variables) { ["LDAP_ADMIN_GROUPS"] = domain.AddGroup("Admins", inner) });
        var (admin, user) = (await site.SignInAsync(ada, TestDomain.Password), await site.SignInAsync(bob, TestDomain.Password));
        (await admin.GetAsync("/api/test/admin")).Expect(200);
        (await user.GetAsync("/api/test/admin")).Expect(403);
        Assert.Null(site.Services.GetService<DemoSite>());

        domain.Relay.Stop();
        (await admin.GetAsync("/api/test/admin")).Expect(503);
        Assert.Equal("true", (await admin.GetAsync("/api/auth/session"))["isAuthenticated"]);
        (await admin.GetAsync("/readyz")).Expect(200);
        for (var tries = 0; tries < 11; tries++)
        {
            (await user.PostAsync("/api/auth/login", new { username = bob, password = TestDomain.Password })).Expect(503);
        }

        domain.Relay.Resume();
        await site.WaitUntilAsync(async () => (await admin.GetAsync("/api/test/admin")).Status == 200, "the directory to be back");
        await user.SignInAsync(bob, TestDomain.Password);
        domain.RemoveMember(inner, adaDn);
        (await admin.GetAsync("/api/test/admin")).Expect(403);
    }

    [Fact]
    public async Task A_trusted_proxy_names_the_client_and_Turnstile_guards_sign_in()
    {
        await using var turnstile = await FakeTurnstile.StartAsync();
        await using var site = await ServeAsync(new(turnstile.Variables) { ["TRUSTED_PROXIES"] = "127.0.0.1, 10.0.0.0/8" });
        var client = site.NewClient();

        var caller = await client.SendAsync(
            HttpMethod.Get, "/api/test/caller", null, ("X-Forwarded-For", "198.51.100.1, 192.0.2.7, 10.1.1.1"));
        Assert.Equal("192.0.2.7", caller["address"]);
        Assert.Contains("script-src 'self' https://challenges.cloudflare.com", caller.Header("Content-Security-Policy"));

        var behindTls = await client.SendAsync(
            HttpMethod.Get, "/api/csrf-token", null, ("Host", "example.edu"), ("X-Forwarded-Proto", "https"));
        Assert.Contains("secure", behindTls.Header("Set-Cookie"));
        Assert.NotNull(behindTls.Header("Strict-Transport-Security"));
        var plain = await client.SendAsync(HttpMethod.Get, "/api/csrf-token", null, ("Host", "example.edu"));
        Assert.Contains("secure", plain.Header("Set-Cookie"));
        Assert.DoesNotContain("secure", (await client.GetAsync("/api/csrf-token")).Header("Set-Cookie"));

        var withoutToken = (await client.PostAsync("/api/auth/login", new { username = "ada", password = "x" })).Expect(400);
        Assert.NotNull(withoutToken.Json["errors"]![IHumanCheck.Field]);
        var turnstileToken = turnstile.Issue(HumanCheckActions.SignIn);
        (await client.PostAsync("/api/auth/login", new { username = "ada", password = "x", turnstileToken })).Expect(401);
    }

    [Fact]
    public async Task Nodes_share_limits_in_Redis_and_count_alone_while_it_is_down()
    {
        var server = new Uri(TestServices.Redis);
        using var relay = new TcpRelay(server.Host, server.Port);
        await using var one = await ServeAsync(new() { ["REDIS_URL"] = $"redis://{relay.Host}:{relay.Port}" });
        await using var two = await ServeAsync(new() { ["REDIS_URL"] = TestServices.Redis });
        var (first, second) = (one.Services.GetRequiredService<IRateLimits>(), two.Services.GetRequiredService<IRateLimits>());
        var limit = new RateLimit($"test-{Guid.NewGuid()}", 2, TimeSpan.FromMinutes(5));

        await first.CountAsync(limit, "2001:db8::1", default);
        await second.CountAsync(limit, "2001:db8::2", default);
        var refusal = await Assert.ThrowsAsync<RateLimitedException>(() => first.CountAsync(limit, "2001:db8::3", default));
        Assert.InRange(refusal.RetryAfterSeconds, 1, 301);
        await first.CountAsync(limit, "2001:db8:1::1", default);
        await first.CountAsync(limit with { Name = limit.Name + "-other" }, "2001:db8::1", default);
        await second.ForgetAsync(limit, "2001:db8::1", default);
        await first.CountAsync(limit, "2001:db8::1", default);

        relay.Stop();
        await first.CountAsync(limit, "ada", default);
        await first.CountAsync(limit, "ada", default);
        await Assert.ThrowsAsync<RateLimitedException>(() => first.CountAsync(limit, "ada", default));
        (await one.NewClient().GetAsync("/api/auth/session")).Expect(200);
        Assert.Contains("Redis is not answering", one.Log);
    }

    [Fact]
    public async Task Without_the_database_Uar_is_alive_but_not_ready_and_the_API_says_503()
    {
        await using var database = await TestDatabase.CreateAsync(DatabaseKind.Postgres);
        var url = new UriBuilder(database.Url!) { Query = "schema=access" };
        using var relay = new TcpRelay(url.Host, url.Port);
        url.Port = relay.Port;
        await using var site = await ServeAsync(new() { ["DATABASE_URL"] = url.Uri.ToString() });
        var client = site.NewClient();
        Assert.Equal("ok", (await client.GetAsync("/healthz")).Expect(200)["status"]);
        await using (var db = database.Open())
        {
            FormattableString sql = $"SELECT DISTINCT schemaname::text FROM pg_tables WHERE schemaname !~ 'pg_|information'";
            Assert.Equal(["access"], await db.Database.SqlQuery<string>(sql).ToListAsync());
        }

        relay.Stop();
        (await client.GetAsync("/readyz")).Expect(503);
        (await client.GetAsync("/livez")).Expect(200);
        var reply = await client.SendAsync(HttpMethod.Get, "/api/auth/session", null, ("Cookie", "session_token=abc"));
        Assert.Contains("database", reply.Expect(503)["error"]);

        relay.Resume();
        await site.WaitUntilAsync(async () => (await client.GetAsync("/readyz")).Status == 200, "the database to be back");
    }

    [Fact]
    public async Task The_keys_in_the_database_are_useless_without_the_secret()
    {
        await using var site = await ServeAsync([]);
        var sealedText = site.Services.GetDataProtector("test").Protect("hello");
        var stored = await site.DbAsync(db => db.DataProtectionKeys.SingleAsync());
        Assert.DoesNotContain("masterKey", stored.Xml);

        await site.RestartAsync();
        Assert.Equal("hello", site.Services.GetDataProtector("test").Unprotect(sealedText));

        await site.RestartAsync(site.Setup with { Settings = new() { ["ENCRYPTION_SECRET"] = new string('x', 32) } });
        var protector = site.Services.GetDataProtector("test");
        Assert.ThrowsAny<CryptographicException>(() => protector.Unprotect(sealedText));
        Assert.Equal("again", protector.Unprotect(protector.Protect("again")));
    }

    private static Task<TestSite> ServeAsync(Dictionary<string, string?> settings) =>
        TestSite.StartAsync(PlainSite.Setup with { Mode = HostMode.Serve, Settings = settings });
}
