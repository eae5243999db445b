using System.Net;
using System.Net.Http.Headers;
using Uar.Core.Platform.Api;
using Uar.Server.Api;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

public sealed class ApiFrameTests(PlainSite fixture) : IClassFixture<PlainSite>
{
    private static readonly object Note = new { text = "hello" };

    private readonly TestSite _site = fixture.Site;

    [Theory]
    [InlineData("{\"text\": ", "application/json", 400, "not valid JSON")]
    [InlineData("", "application/json", 400, "JSON object")]
    [InlineData("null", "application/json", 400, "JSON object")]
    [InlineData("[]", "application/json", 400, "JSON object")]
    [InlineData("{\"text\": 5}", "application/json", 400, "text")]
    [InlineData("{\"text\": \"\\ud800\"}", "application/json", 400, "text")]
    [InlineData("{}", "text/plain", 415, "application/json")]
    [InlineData("{}", "application/json; charset=klingon", 415, "UTF-8")]
    public async Task A_bad_body_is_a_problem_that_names_the_cause(string body, string contentType, int status, string cause)
    {
        using var content = new StringContent(body);
        content.Headers.ContentType = MediaTypeHeaderValue.Parse(contentType);

        Assert.Contains(cause, AssertProblem(await _site.NewClient().PostAsync("/api/test/public", content), status));
    }

    [Fact]
    public async Task Public_routes_take_10_KiB_and_others_256_whether_or_not_the_length_is_declared()
    {
        var client = await _site.SignInAsync("student");
        var (small, medium, large) = (new string('a', 9_000), new string('a', 11_000), new string('a', 270_000));

        (await client.PostAsync("/api/test/public", new { text = small })).Expect(200);
        (await client.PostAsync("/api/test/guarded", new { text = medium })).Expect(200);
        Assert.Contains("10 KiB", AssertProblem(await client.PostAsync("/api/test/public", new { text = medium }), 413));
        Assert.Contains("10 KiB", AssertProblem(await client.PostTextAsync("/api/test/public", $"{{\"text\":\"{medium}\"}}"), 413));
        client.Http.DefaultRequestHeaders.ExpectContinue = true;
        Assert.Contains("256 KiB", AssertProblem(await client.PostTextAsync("/api/test/guarded", $"{{\"text\":\"{large}\"}}"), 413));
    }

    [Fact]
    public async Task Unknown_routes_and_methods_are_problems()
    {
        AssertProblem(await _site.NewClient().GetAsync("/api/nothing"), 404);
        AssertProblem(await _site.NewClient().PostAsync("/api/nothing", Note), 404);
        AssertProblem(await _site.NewClient().GetAsync("/api/auth/login"), 405);
    }

    [Fact]
    public async Task A_refusal_carries_its_fields_and_details()
    {
        var reply = await _site.NewClient().GetAsync("/api/test/refused");

        Assert.Equal("Too weak.", AssertProblem(reply, 400));
        Assert.Equal("""{"newPassword":["Add a digit."]}""", reply.Json["errors"]!.ToJsonString());
        Assert.Equal("""["digit"]""", reply.Json["issues"]!.ToJsonString());
    }

    [Fact]
    public async Task A_fault_shows_only_a_trace_id_which_leads_to_the_log()
    {
        var reply = await _site.NewClient().GetAsync("/api/test/broken");

        AssertProblem(reply, 500);
        Assert.DoesNotContain("an inner detail", reply.Text);
        await Eventually.TrueAsync(() => _site.Log.Contains($"trace={reply["traceId"]}"));
        Assert.Contains("an inner detail", _site.Log);
    }

    [Theory]
    [InlineData("/api/test/guarded")]
    [InlineData("/api/test/demanding")]
    [Trait("Fault", "requests 24")]
    public async Task A_change_needs_a_session_and_that_very_sessions_CSRF_token(string path)
    {
        var stranger = _site.NewClient();
        stranger.CsrfToken = (await stranger.GetAsync("/api/csrf-token"))["csrfToken"];
        AssertProblem(await stranger.PostAsync(path, Note), 401);

        var (client, other) = (await _site.SignInAsync("student"), await _site.SignInAsync("student2"));
        var own = client.CsrfToken;
        (await client.PostAsync(path, Note)).Expect(200);

        foreach (var (header, cookie) in new[] { (null, own), ("wrong", own), (own, "wrong"), (other.CsrfToken, other.CsrfToken) })
        {
            client.CsrfToken = header;
            client.Cookies.Add(new Uri(_site.Url), new Cookie(Csrf.Cookie, cookie, "/"));
            Assert.Contains("CSRF", AssertProblem(await client.PostAsync(path, Note), 403));
        }
    }

    [Theory]
    [InlineData("/api/auth/session")]
    [InlineData("/api/nothing")]
    [InlineData("/no-such-page")]
    public async Task Every_answer_has_strict_headers(string path)
    {
        var reply = await _site.NewClient().GetAsync(path);

        var policy = reply.Header("Content-Security-Policy");
        Assert.All(["default-src 'none'", "script-src 'self';", "frame-ancestors 'none'"], rule => Assert.Contains(rule, policy));
        Assert.All(["unsafe", "cloudflare"], word => Assert.DoesNotContain(word, policy));
        Assert.Equal("strict-origin", reply.Header("Referrer-Policy"));
        Assert.Equal("nosniff", reply.Header("X-Content-Type-Options"));
        Assert.Equal("no-store", reply.Header("Cache-Control"));
        Assert.Null(reply.Header("Server"));
    }

    [Fact]
    public async Task The_log_names_route_and_user_but_no_query_password_or_cookie_even_when_debugging()
    {
        var client = await _site.SignInAsync("auditor");
        await client.GetAsync("/api/nothing/secret-in-path");
        await client.GetAsync("/api/test/caller?token=secret-in-query");

        await Eventually.TrueAsync(() =>
            _site.Log.Split('\n').Any(line => line.Contains("GET /api/test/caller 200") && line.Contains("user=auditor")));
        string[] secrets = ["secret-in", TestSite.Password, .. client.Cookies.GetAllCookies().Select(cookie => cookie.Value)];
        Assert.All(secrets, secret => Assert.DoesNotContain(secret, _site.Log));
    }

    [Fact]
    [Trait("Fault", "requests 15")]
    public async Task Forwarded_addresses_are_ignored_unless_a_proxy_is_trusted()
    {
        var reply = await _site.NewClient().SendAsync(HttpMethod.Get, "/api/test/caller", null, ("X-Forwarded-For", "192.0.2.1"));

        Assert.Equal(("127.0.0.1", "api"), (reply["address"], reply["channel"]));
    }

    [Fact]
    public async Task The_demo_does_not_answer_under_a_foreign_host_name() =>
        (await _site.NewClient().SendAsync(HttpMethod.Get, "/api/demo/mail", null, ("Host", "other.example.org"))).Expect(400);

    [Fact]
    public async Task OpenAPI_describes_the_routes_and_their_bodies()
    {
        var paths = (await _site.NewClient().GetAsync("/openapi/v1.json")).Expect(200).Json["paths"]!;

        Assert.NotNull(paths["/api/auth/login"]!["post"]!["requestBody"]);
        Assert.NotNull(paths["/api/auth/login"]!["post"]!["responses"]!["200"]!["content"]);
    }

    private static string? AssertProblem(Reply reply, int status)
    {
        Assert.Equal(Problem.ContentType, reply.Expect(status).ContentType);
        Assert.Matches("^[0-9a-f]{32}$", reply["traceId"]);
        return reply["error"];
    }
}
