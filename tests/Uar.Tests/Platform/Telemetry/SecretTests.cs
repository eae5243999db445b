using System.Diagnostics;
using System.Text.RegularExpressions;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Platform.Telemetry;
using Uar.Server.Sessions;
using Uar.Tests.Access.Terms;
using Uar.Tests.Connectors.Integrations;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Telemetry;

[Collection(nameof(TracedSites))]
public sealed class SecretTests
{
    private const string First = "Tr1cky-Enough-Pass!";
    private const string Second = "An0ther-Fine-Phrase!";
    private const string Wrong = "N0t-The-Right-One!";

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    [Trait("Fault", "requests 11")]
    [Trait("Fault", "requests 12")]
    public async Task After_every_flow_no_log_trace_or_table_holds_a_token_or_a_password(bool onSambaAndPostgres)
    {
        await using var collector = await OtlpReceiver.StartAsync();
        await using var slack = await FakeSlack.StartAsync();
        await using var endpoint = await FakeEndpoint.StartAsync();
        var hub = endpoint.Named("HIDDEN_PATH", "RESOURCES", "campus-lab");
        var settings = new Dictionary<string, string?>(collector.Variables.Concat(slack.Webhook).Concat(hub))
        {
            ["OTEL_TRACES_SAMPLER_ARG"] = "1",
            ["OTEL_METRIC_EXPORT_INTERVAL"] = "5000",
            ["LOG_LEVEL"] = "debug",
            ["LOG_FORMAT"] = "json",
        };
        await using var campus =
            await (onSambaAndPostgres ? StartRealAsync(settings) : Campus.StartAsync(new SiteSetup { Settings = settings }));
        var (site, search) = (campus.Site, new SecretSearch());
        List<string> secrets = [First, Second, Wrong, campus.StaffPassword, FakeSlack.WebhookSecret, OtlpReceiver.Key];
        secrets.AddRange([hub["HTTP_ENDPOINT_HIDDEN_PATH_SECRET"]!, "/HIDDEN_PATH"]);
        await campus.GoToAsync("2101-01-10");

        // The test's own calls carry this on, so that every request is sampled.
        using var sampled = new Activity("flows") { ActivityTraceFlags = ActivityTraceFlags.Recorded }.Start();
        secrets.AddRange(await AccountFlowsAsync(campus, $"{campus.Username("ada")}@example.edu", "director"));
        secrets.AddRange(await AccountFlowsAsync(campus, $"{campus.Username("grace")}@elsewhere.org", "director", "faculty"));
        await site.DbAsync(search.AddTablesAsync);
        await AccessFlowsAsync(campus);
        await EndpointFlowAsync(campus);
        Assert.NotEmpty(endpoint.Calls);
        foreach (var person in new[] { "student", "sponsor", "approver" })
        {
            secrets.AddRange(SecretsOf(await campus.As(person)));
        }

        var tokens = site.Mail().SelectMany(mail => Regex.Matches(mail.Text, @"(/[\w/-]+)\?token=(\w+)")).ToList();
        Assert.Superset(
            new HashSet<string> { "/verify/confirm", "/decide", "/account/activate", "/reset-password" },
            tokens.Select(link => Regex.Replace(link.Groups[1].Value, @"^/\d+", "")).ToHashSet());
        secrets.AddRange(tokens.Select(link => link.Groups[2].Value));

        var planted = Secrets.NewToken();
        await PlantAsync(site, planted);
        await Eventually.TrueAsync(() => collector.Spans.Any(span => span.Name == planted));
        await site.DbAsync(search.AddTablesAsync);
        await site.StopAsync();
        search.Add("log", site.Log);
        collector.Bodies.ToList().ForEach(body => search.Add("traces", body));

        Assert.Empty(secrets.SelectMany(secret => search.Find(secret).Select(place => $"{secret} in {place}")));
        Assert.Superset(
            new HashSet<string> { "AuditEvents", "log", "traces", "wolverine_incoming_envelopes" }, search.Find(planted).ToHashSet());
        Assert.Contains("Links", search.Find(Secrets.Hash(tokens[0].Groups[2].Value)));
        Assert.Contains(collector.Spans, span => span.Attributes.GetValueOrDefault("url.full") == $"{slack.Url}/");
        Assert.Contains(collector.Spans, span => span.Name == "POST reset-password");
    }

    private static async Task<Campus> StartRealAsync(Dictionary<string, string?> settings)
    {
        var campus = await Campus.StartRealAsync(more: settings);
        string Add(string name) => campus.Domain.AddUser(campus.Username(name), $"{name}@example.edu", name);
        Add("student");
        campus.Site.Setup.Settings["ROLE_SPONSOR_GROUPS"] = campus.Domain.AddGroup("sponsors", Add("sponsor"));
        campus.Site.Setup.Settings["ROLE_APPROVER_GROUPS"] = campus.Domain.AddGroup("approvers", Add("approver"));
        await campus.Site.RestartAsync();
        foreach (var (key, workflow, role) in new[] { ("research-cluster", "sponsored", "sponsor"), ("prod-read", "temporary", "approver") })
        {
            string[] groups = [campus.Domain.AddGroup(key)], approvers = [$"role:{role}"];
            var resource = new { key, name = key, workflow, groups, approvers };
            (await (await campus.As("admin")).PostAsync("/api/resources", resource)).Expect(201);
        }

        return campus;
    }

    /// <summary>A request, decisions by link, activation, a session and a reset. Returns the session's secrets.</summary>
    private static async Task<List<string>> AccountFlowsAsync(Campus campus, string email, params string[] approvers)
    {
        var (site, visitor) = (campus.Site, campus.Site.NewClient());
        var id = await campus.AskAndConfirmAsync(email);
        foreach (var approver in approvers)
        {
            var mail = await Eventually.FoundAsync(() => Task.FromResult(
                site.Mail($"{approver}@example.edu", email).LastOrDefault(each => each.Mentions("/decide"))));
            (await (await Visit.OpenAsync(visitor, mail.Link("/decide"))).SubmitAsync(("outcome", "approved"))).Expect(200);
        }

        await campus.WaitForStatusAsync(id, "approved");
        await campus.SettleAsync();
        (await campus.ActivateAsync(id, First)).Expect(200);
        var username = (await campus.Records.RequestAsync(id)).Username!;
        (await visitor.PostAsync("/api/auth/login", new { username, password = Wrong })).Expect(401);
        var session = SecretsOf(await site.SignInAsync(username, First));

        (await visitor.PostAsync("/api/auth/request-password-reset", new { email })).Expect(200);
        var link = (await site.WaitForMailAsync(email, "/reset-password")).Link("/reset-password");
        var form = await Visit.OpenAsync(visitor, link);
        await form.SubmitAsync(
            [.. form.Document.QuerySelectorAll("input[type=password]").Select(input => (input.GetAttribute("name")!, Second))]);
        await visitor.GetAsync(link);
        (await visitor.GetAsync(link.Replace("?token=", "/"))).Expect(404);
        return [.. session, .. SecretsOf(await site.SignInAsync(username, Second))];
    }

    /// <summary>Temporary access to its end; sponsored access and its renewal.</summary>
    private static async Task AccessFlowsAsync(Campus campus)
    {
        var id = await campus.AskAsAsync(
            "student", "temporary", new { resource = "prod-read", purpose = "Debugging", justification = "An outage", duration = "PT4H" });
        await campus.Site.WaitForMailAsync("approver@example.edu", "/decide");
        (await campus.DecideAsync("approver", id)).Expect(200);
        await campus.SponsorAsync("student");
        await campus.GoToAsync("2101-03-04");
        Assert.Null(await campus.ChooseAsync("sponsor", (await campus.RenewalsAsync("sponsor"))[campus.Username("student")]));
        Assert.Equal(3, (await campus.Records.GrantsOfAsync(campus.Username("student"))).Count);
    }

    private static async Task EndpointFlowAsync(Campus campus)
    {
        await campus.PublishAsync(new Diagram("hub").Approval("ask", "role:director")
            .Service("call", "http.request", ("endpoint", "hidden-path"))
            .Service("grant", "access.grant").Chain("start", "ask")
            .Flow("ask", "call", "approved").Chain("call", "grant", "yes").ToString());
        var id = await campus.AskAsAsync("student", "hub");
        (await campus.DecideAsync("director", id)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
    }

    private static List<string> SecretsOf(TestClient client) =>
        [client.Cookies.GetAllCookies()[BrowserSession.Cookie]!.Value, client.CsrfToken!];

    /// <summary>Leaks a token in each of the ways that the search must notice.</summary>
    private static Task PlantAsync(TestSite site, string token) => site.InScopeAsync(async services =>
    {
        services.GetRequiredService<ILogger<SecretTests>>().LogWarning("{Token}", token);
        await Traces.CallAsync(token, () => Task.CompletedTask);
        var work = services.GetRequiredService<UnitOfWork>();
        await work.RunAsync(
            () =>
            {
                services.GetRequiredService<AuditLog>().Record("token.planted", Target.All(Kinds.Session), new { token });
                work.Enqueue(new Core.Platform.Jobs.QueuedJob(Ids.New(), "planted", Core.Platform.Jobs.Queues.Steps, null, token));
            },
            default);
    });
}
