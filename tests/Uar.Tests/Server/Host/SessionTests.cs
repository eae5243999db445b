using System.Net;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Links;
using Uar.Server.Sessions;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

public sealed class SessionTests(PlainSite fixture) : IClassFixture<PlainSite>
{
    private readonly TestSite _site = fixture.Site;

    [Fact]
    public async Task Signing_in_sets_a_strict_cookie_of_which_only_the_hash_is_stored()
    {
        var client = _site.NewClient();
        Assert.Equal("""{"isAuthenticated":false,"isAdmin":false}""", (await client.GetAsync("/api/auth/session")).Text);

        var reply = (await client.PostAsync("/api/auth/login", new { username = " Director ", password = TestSite.Password })).Expect(200);

        Assert.Equal(
            """{"username":"director","email":"director@example.edu","name":"Dana Director"}""", reply.Json["user"]!.ToJsonString());
        Assert.Matches("^session_token=[0-9a-f]{64}; max-age=3600; path=/; samesite=strict; httponly$", reply.Header("Set-Cookie"));
        Assert.Equal(
            """{"isAuthenticated":true,"isAdmin":false,"username":"director","displayName":"Dana Director"}""",
            (await client.GetAsync("/api/auth/session")).Text);
        var stored = await _site.DbAsync(db => db.Sessions.SingleAsync(session => session.Username == "director"));
        Assert.Equal(Secrets.Hash(CookieOf(client).Value), stored.TokenHash);
        Assert.True(await _site.DbAsync(db => db.AuditEvents.AnyAsync(e => e.Type == "session.started" && e.TargetId == stored.Id)));
    }

    [Fact]
    public async Task A_wrong_password_and_an_unknown_name_look_alike_and_are_audited_without_the_password()
    {
        var wrong = await _site.NewClient().PostAsync("/api/auth/login", new { username = "sponsor", password = "Wrong-Guess-1" });
        var unknown = await _site.NewClient().PostAsync("/api/auth/login", new { username = "nobody", password = "Wrong-Guess-1" });

        Assert.Equal(wrong.Expect(401)["error"], unknown.Expect(401)["error"]);
        Assert.Null(wrong.Header("Set-Cookie"));
        var traceId = wrong["traceId"];
        var refusal = await _site.DbAsync(db => db.AuditEvents.SingleAsync(e => e.TraceId == traceId));
        Assert.Equal("""{"username":"sponsor","reason":"wrong-name-or-password"}""", refusal.After);
        Assert.Equal(("session.refused", "127.0.0.1"), (refusal.Type, refusal.Address));
    }

    [Theory]
    [InlineData("admin", "", "password")]
    [InlineData("admin", null, "password")]
    [InlineData("admin", "\0", "password")]
    [InlineData("  ", "x", "username")]
    public async Task An_empty_name_or_password_never_signs_in(string username, string? password, string field)
    {
        var reply = await _site.NewClient().PostAsync("/api/auth/login", new { username, password });

        Assert.NotNull(reply.Expect(400).Json["errors"]![field]);
    }

    [Theory]
    [InlineData("/api/auth/logout")]
    [InlineData("/api/admin/logout")]
    public async Task Signing_out_ends_the_session_on_the_server_too(string path)
    {
        var (client, copy) = (await _site.SignInAsync("student"), _site.NewClient());
        copy.Cookies.Add(new Uri(_site.Url), new Cookie(BrowserSession.Cookie, CookieOf(client).Value));
        Assert.True(await IsSignedInAsync(copy));

        Assert.Equal("true", (await client.PostAsync(path))["success"]);

        Assert.False(await IsSignedInAsync(copy));
        (await client.PostAsync(path)).Expect(200);
    }

    [Fact]
    public async Task A_new_sign_in_ends_the_accounts_other_session()
    {
        var (first, second) = (await _site.SignInAsync("student2"), await _site.SignInAsync("student2"));

        Assert.Equal((false, true), (await IsSignedInAsync(first), await IsSignedInAsync(second)));
    }

    [Theory]
    [InlineData("admin", 30)]
    [InlineData("faculty", 60)]
    public async Task Use_does_not_extend_a_session(string username, int minutes)
    {
        var client = await _site.SignInAsync(username);
        for (var passed = 10; passed <= minutes; passed += 10)
        {
            _site.Clock.Advance(TimeSpan.FromMinutes(10));
            Assert.Equal(passed < minutes, await IsSignedInAsync(client));
        }
    }

    [Fact]
    public async Task A_session_ends_after_15_idle_minutes_and_its_use_is_written_once_a_minute()
    {
        var client = await _site.SignInAsync("owner");
        _site.Clock.Advance(TimeSpan.FromSeconds(10));
        Assert.True(await IsSignedInAsync(client));
        var stored = await _site.DbAsync(db => db.Sessions.SingleAsync(session => session.Username == "owner"));
        Assert.Equal(stored.CreatedAt, stored.LastSeenAt);

        _site.Clock.Advance(TimeSpan.FromMinutes(15));

        Assert.False(await IsSignedInAsync(client));
    }

    [Fact]
    public async Task A_lost_role_and_a_disabled_account_count_at_once()
    {
        var directory = new TestDirectory(_site);
        await directory.GiveRoleAsync("approver", Roles.Admin);
        var client = await _site.SignInAsync("approver");
        (await client.GetAsync("/api/test/admin")).Expect(200);

        await directory.TakeRoleAsync("approver", Roles.Admin);
        (await client.GetAsync("/api/test/admin")).Expect(403);
        Assert.Equal("false", (await client.GetAsync("/api/auth/check-admin"))["isAdmin"]);

        await directory.DisableAsync("approver");
        (await client.GetAsync("/api/test/admin")).Expect(401);
        Assert.False(await IsSignedInAsync(client));
        var again = await client.PostAsync("/api/auth/login", new { username = "approver", password = TestSite.Password });
        Assert.Contains("disabled", again.Expect(401)["error"]);
    }

    [Fact]
    [Trait("Fault", "requests 15")]
    public async Task Ten_failures_close_an_account_to_guesses_under_any_spelling_until_the_window_ends()
    {
        string[] spellings = ["sponsor2", "SPONSOR2", "sponsor2@example.edu", @"CORP\sponsor2"];
        var replies = await Task.WhenAll(Enumerable.Range(0, 16).Select(guess =>
            _site.NewClient().PostAsync("/api/auth/login", new { username = spellings[guess % 4], password = $"guess-{guess}" })));
        Assert.Equal((10, 6), (replies.Count(reply => reply.Status == 401), replies.Count(reply => reply.Status == 429)));

        var right = await _site.NewClient().PostAsync("/api/auth/login", new { username = "sponsor2", password = TestSite.Password });
        var wait = right.Expect(429).Json["retryAfter"]!.GetValue<int>();
        Assert.InRange(wait, 1, 900);
        Assert.Equal(right["retryAfter"], right.Header("Retry-After"));
        Assert.Equal(("10", "0"), (right.Header("X-RateLimit-Limit"), right.Header("X-RateLimit-Remaining")));
        Assert.Matches(@"^\d{4}-\d\d-\d\dT[\d:.]+Z$", right.Header("X-RateLimit-Reset"));
        await _site.SignInAsync("auditor");

        _site.Clock.Advance(TimeSpan.FromSeconds(wait));
        await _site.SignInAsync("sponsor2");
    }

    [Fact]
    public async Task Successful_sign_ins_use_up_no_tries()
    {
        for (var time = 0; time < 12; time++)
        {
            Assert.True(await IsSignedInAsync(await _site.SignInAsync("director2")));
        }
    }

    private static Cookie CookieOf(TestClient client) => client.Cookies.GetAllCookies()[BrowserSession.Cookie]!;

    private static async Task<bool> IsSignedInAsync(TestClient client) =>
        (await client.GetAsync("/api/auth/session")).Expect(200)["isAuthenticated"] == "true";
}
