using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.People.ApiClients;

public sealed class ClientReachTests
{
    [Fact]
    public async Task A_client_submits_for_a_person_who_must_confirm_and_cannot_decide()
    {
        await using var turnstile = await FakeTurnstile.StartAsync();
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = turnstile.Variables });
        var site = campus.Site;
        var client = await site.AddClientAsync("desk", [.. Scopes.All]);
        var (desk, blind) =
            (site.Bearing(await site.TokenAsync(client)), site.Bearing(await site.TokenAsync(client, Scopes.SubmitRequests)));
        var form = new { name = "Dana Director", email = "director@example.edu" };

        (await campus.Stranger.PostAsync("/api/forms/internal", form)).Expect(400);
        (await site.Bearing(await site.TokenAsync(client, Scopes.ReadRequests)).PostAsync("/api/forms/internal", form)).Expect(403);
        var id = (await desk.PostAsync("/api/forms/internal", form)).Expect(201)["requestId"]!;
        Assert.Equal("pending_verification", (await desk.GetAsync($"/api/requests/{id}")).Expect(200)["status"]);
        Assert.Equal(id, (await desk.PostAsync("/api/forms/internal", form)).Expect(201)["requestId"]);
        Assert.NotEqual(id, (await blind.PostAsync("/api/forms/internal", form)).Expect(201)["requestId"]);
        (await blind.GetAsync($"/api/requests/{id}")).Expect(403);
        Assert.Contains(
            "only public forms", (await desk.PostAsync("/api/forms/temporary", new { resource = "prod-read" })).Expect(403)["error"]);

        var token = (await site.WaitForMailAsync(form.email, "/verify/")).Link("/verify/confirm").Split("token=")[1];
        await campus.Stranger.PostAsync($"/api/verify/confirm?token={token}");
        var decision = $"/api/tasks/{await campus.OpenTaskAsync(id)}/decision";
        var director = await site.NewClient()
            .SignInAsync("director", turnstileToken: turnstile.Issue(Core.Platform.HumanChecks.HumanCheckActions.SignIn));
        Assert.Contains("your own", (await director.PostAsync(decision, new { outcome = "approved" })).Expect(403)["error"]);

        var created = await site.DbAsync(db => db.AuditEvents.SingleAsync(each => each.Type == "access_request.created"));
        Assert.Equal(("client/desk", Channels.Api), (created.Actor, created.Channel));
        Assert.Contains("client/desk", (await desk.GetAsync($"/api/requests/{id}/history")).Expect(200).Text);
        Assert.Throws<DirectoryRefusedException>(() => DirectoryRules.RequireValidUsername(created.Actor!));
    }

    [Fact]
    public async Task A_policy_that_allows_everything_opens_no_more_than_the_described_routes()
    {
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Services = services => services.AddSingleton<IPolicy, AllowAll>() });
        var token = await campus.Site.TokenAsync(await campus.Site.AddClientAsync("desk", [.. Scopes.All]));
        var id = await campus.AskAndConfirmAsync("ada@example.edu");

        // An admin's cookie and CSRF token beside the bearer token add nothing to it.
        var both = await campus.Site.SignInAsync("admin");
        both.Http.DefaultRequestHeaders.Authorization = new("Bearer", token);
        var opened = new List<string>();
        foreach (var (path, operations) in (await campus.Stranger.GetAsync("/openapi/v1.json")).Json["paths"]!.AsObject())
        {
            foreach (var (method, operation) in operations!.AsObject().Where(each => each.Value!["security"] is not null))
            {
                var url = Regex.Replace(path.Replace("{id}", id, StringComparison.Ordinal), "{[^}]+}", "1");
                var reply = await both.SendAsync(HttpMethod.Parse(method), url, method == "get" ? null : new { });
                var described = operation!["security"]!.AsArray().Any(way => way!["client"] is not null);
                Assert.True(described ? reply.Status is 200 or 404 : reply.Status is 403 or 404 or 415, $"{method} {path}: {reply.Status}");
                opened.AddRange(described ? [$"{method} {path}"] : []);
            }
        }

        Assert.Equal("post /api/forms/{key}", Assert.Single(opened, route => !route.StartsWith("get", StringComparison.Ordinal)));
        Assert.Equal(11, opened.Count);
        (await both.PostAsync($"/api/tasks/{await campus.OpenTaskAsync(id)}/decision", new { outcome = "approved" })).Expect(403);
        Assert.StartsWith("/login", (await campus.Site.Bearing(token).GetAsync("/requests")).Expect(302).Header("Location"));

        // Past the routes, the gate holds the same line.
        await InProcess.AsClientAsync(campus.Site, "desk", async services =>
        {
            string[] actions = [Actions.View, Actions.Review, Actions.Decide, Actions.Manage, Actions.Withdraw];
            var (gate, ct) = (services.GetRequiredService<Gate>(), TestContext.Current.CancellationToken);
            Assert.Equal([Actions.View], await gate.AllowedAsync(Target.All(Kinds.Request), actions, ct));
            Assert.Empty(await gate.AllowedAsync(Target.All(Kinds.Task), actions, ct));
        });
    }

    private sealed class AllowAll : IPolicy
    {
        public Task<IReadOnlyList<IReadOnlyDictionary<string, Verdict>>> AskAsync(
            Principal principal, IReadOnlyList<Question> questions, CancellationToken ct) =>
            Task.FromResult<IReadOnlyList<IReadOnlyDictionary<string, Verdict>>>(
                [.. questions.Select(question => question.Actions.ToDictionary(action => action, _ => Verdict.Allowed))]);
    }
}
