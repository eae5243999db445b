using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Uar.Tests.Access.Policies;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Terminal;

public sealed class TerminalTests : IDisposable
{
    private readonly string _home = Directory.CreateTempSubdirectory("uar-terminal-").FullName;

    private Dictionary<string, string?> SignedIn => new() { ["XDG_CONFIG_HOME"] = _home };

    public void Dispose() => Directory.Delete(_home, recursive: true);

    [Fact]
    public async Task An_engineer_waits_for_access_that_an_approver_gives_from_a_terminal()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("logs")).Expect(201);
        (await campus.OfferAsync("vault", "stages: [{name: 'guard', approvers: ['role:approver'], requirePasskey: true}]")).Expect(201);
        var student = new Dictionary<string, string?>
        {
            ["UAR_URL"] = campus.Site.Url,
            ["UAR_TOKEN"] = await TokenAsync(campus, "student"),
        };
        await LoginAsync(campus, "approver");
        Assert.Matches(@"logs\s+The logs\s+7 days", await RunAsync(0, "catalogue", student));

        await using var waiting = new UarProcess(_home, "request logs --duration 4h --reason Outage --wait", student);
        await waiting.WaitForAsync("Waiting for");
        Assert.Matches(@"Sam Student\s+logs", await RunAsync(0, "inbox", SignedIn));
        await RunAsync(0, $"approve {await OnlyTaskAsync()}", SignedIn);
        await waiting.WaitForAsync("Your access is confirmed");
        Assert.Equal(0, await waiting.ExitCodeAsync());
        Assert.Matches(@"logs\s+confirmed", await RunAsync(0, "access", student));

        await using var refused = new UarProcess(_home, "extend logs --duration 1h --reason Longer --wait", student);
        await refused.WaitForAsync("Waiting for");
        await RunAsync(0, $"reject {await OnlyTaskAsync()} --reason Enough", SignedIn);
        await refused.WaitForAsync("Enough");
        Assert.Equal(1, await refused.ExitCodeAsync());

        await RunAsync(0, "release logs", student);
        Assert.Equal("[]", (await RunAsync(0, "access --json", student)).Trim());

        var id = await campus.RequestAsync("student", "vault");
        Assert.Contains($"/admin/requests/{id}", await RunAsync(1, $"approve {id}", SignedIn));
        await RunAsync(0, "logout", SignedIn);
        Assert.Contains("not signed in", await RunAsync(1, "inbox", SignedIn));
        Assert.Equal("0", (await (await campus.As("approver")).GetAsync("/api/me/tokens"))["total"]);
    }

    [Fact]
    public async Task An_admins_token_reaches_only_their_own_access()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("logs")).Expect(201);
        await campus.GetAsync("student", "logs");
        var (id, token) = (await campus.RequestAsync("student2", "logs"), await TokenAsync(campus, "admin"));
        var grant = (await (await campus.As("admin")).GetAsync("/api/grants?resource=logs")).Json["items"]![0]!["id"];

        Assert.Equal("0", (await CallAsync(campus, token, "GET /api/requests")).Expect(200)["total"]);
        Assert.Equal("0", (await CallAsync(campus, token, "GET /api/grants")).Expect(200)["total"]);
        string[] closed =
        [
            $"GET /api/requests/{id}", $"POST /api/grants/{grant}/revoke", $"POST /api/tasks/{await campus.OpenTaskAsync(id)}/decision",
            "GET /api/people", "POST /api/me/tokens", "POST /api/resources",
        ];
        foreach (var route in closed)
        {
            (await CallAsync(campus, token, route)).Expect(403);
        }

        await LoginAsync(campus, "admin");
        var login = $"{JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(_home, "uar", "credentials.json")))!["token"]}";
        (await CallAsync(campus, login, $"GET /api/requests/{id}")).Expect(200);
        (await CallAsync(campus, login, $"POST /api/grants/{grant}/revoke")).Expect(403);
    }

    [Fact]
    public async Task A_token_dies_when_it_is_revoked_its_person_leaves_or_its_time_is_over()
    {
        await using var campus = await Campus.StartAsync();
        var (student, admin) = (await campus.As("student"), await campus.As("admin"));
        (await student.PostAsync("/api/me/tokens", new { name = "Too long", duration = "P1Y" })).Expect(400);
        var revoked = (await student.PostAsync("/api/me/tokens", new { name = "Lost", duration = "30 days" })).Expect(201);
        var (leavers, brief) = (await TokenAsync(campus, "student2"), await TokenAsync(campus, "student"));
        (await CallAsync(campus, leavers, "GET /api/me")).Expect(200);

        (await admin.DeleteAsync($"/api/me/tokens/{revoked["id"]}")).Expect(404);
        (await student.DeleteAsync($"/api/me/tokens/{revoked["id"]}")).Expect(200);
        (await CallAsync(campus, revoked["token"]!, "GET /api/me")).Expect(401);

        var person = (await admin.GetAsync("/api/people?search=student2")).Json["items"]![0]!["id"];
        (await admin.PostAsync($"/api/people/{person}/leave", new { reason = "Graduated" })).Expect(200);
        await campus.SettleAsync();
        (await admin.PostAsync($"/api/people/{person}/return", new { reason = "Back" })).Expect(200);
        (await CallAsync(campus, leavers, "GET /api/me")).Expect(401);

        (await CallAsync(campus, brief, "GET /api/me")).Expect(200);
        await campus.Site.AdvanceAsync("P2D");
        (await CallAsync(campus, brief, "GET /api/me")).Expect(401);
    }

    [Theory]
    [InlineData("true", null)]
    [InlineData("false", "access_denied")]
    public async Task A_device_code_waits_for_its_person_and_works_once(string allows, string? error)
    {
        await using var campus = await Campus.StartAsync();
        var begun = (await campus.Stranger.PostAsync("/api/oauth/device")).Expect(200);
        Task<Reply> CollectAsync() => campus.Stranger.PostTextAsync(
            "/api/oauth/token",
            $"grant_type=urn:ietf:params:oauth:grant-type:device_code&device_code={begun["device_code"]}",
            "application/x-www-form-urlencoded");
        var page = await Visit.OpenAsync(await campus.As("student"), $"/login/device?code={begun["user_code"]!.ToLowerInvariant()}");
        Assert.Equal("authorization_pending", (await CollectAsync()).Expect(400)["error"]);

        (await page.SubmitAsync(("allows", allows))).Expect(200);

        Assert.Equal(error, (await CollectAsync())["error"]);
        Assert.Equal(error ?? "expired_token", (await CollectAsync()).Expect(400)["error"]);
    }

    private static async Task<string> TokenAsync(Campus campus, string person) =>
        (await (await campus.As(person)).PostAsync("/api/me/tokens", new { name = "A script", duration = "P1D" })).Expect(201)["token"]!;

    private static Task<Reply> CallAsync(Campus campus, string token, string route) => campus.Stranger.SendAsync(
        new HttpMethod(route.Split(' ')[0]), route.Split(' ')[1], route[0] == 'P' ? new { } : null, ("Authorization", $"Bearer {token}"));

    private Task<string> RunAsync(int exitCode, string command, Dictionary<string, string?> variables) =>
        UarProcess.RunAsync(exitCode, _home, command, variables);

    private async Task<string> OnlyTaskAsync() =>
        $"{Assert.Single(JsonNode.Parse(await RunAsync(0, "inbox --json", SignedIn))!.AsArray())!["id"]}"[^8..];

    private async Task LoginAsync(Campus campus, string person)
    {
        await using var login = new UarProcess(_home, $"login {campus.Site.Url}", SignedIn);
        await login.WaitForAsync("in a browser");
        var page = await Visit.OpenAsync(await campus.As(person), Regex.Match(login.Output, @"/login/device\S+").Value);
        (await page.SubmitAsync(("allows", "true"))).Expect(200);
        await login.WaitForAsync("Signed in");
        var stored = Path.Combine(_home, "uar", "credentials.json");
        Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(stored) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
    }
}
