using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Simulation;
using Uar.Core.Processes.Steps;
using Uar.Tests.Support;
using Uar.Workflows.Model;
using Uar.Workflows.Simulation;

namespace Uar.Tests.Processes.Simulation;

public sealed class RuntimeAgreementTests
{
    /// <summary>One member of each audience that the shipped workflows ask.</summary>
    private static readonly string[] Staff = ["director", "faculty", "sponsor", "approver"];

    [Fact]
    public async Task The_runtime_does_what_the_simulator_says_in_the_shipped_scenarios_of_forms()
    {
        await using var campus = await Campus.StartAsync();
        var scenarios = Shipped.Scenarios.Where(scenario => scenario.Moves.All(move => move.Fail is null)
            && Shipped.Workflows[scenario.Workflow].Start.Trigger is Triggers.Form or Triggers.PublicForm or Triggers.ProfileForm).ToList();
        Assert.NotEmpty(scenarios);
        foreach (var (index, shipped) in scenarios.Index())
        {
            var trigger = Shipped.Workflows[shipped.Workflow].Start.Trigger;
            var answers = shipped.Answers.ToDictionary(each => each.Key, each => each.Value.Values[0]);
            var email = Triggers.TakesAddress(trigger)
                ? answers["email"] = $"person{index}@{answers["email"].Split('@')[1]}"
                : "student@example.edu";
            var resource = (await (await campus.As("admin")).PatchAsync(
                $"/api/resources/{shipped.Resource.Key}", new { shipped.Resource.ApprovesAutomatically })).Expect(200);
            var named = shipped.Resource with { Name = resource["name"]! };
            var scenario = shipped with { Start = campus.Site.Clock.GetUtcNow(), Resource = named };

            var client = trigger switch
            {
                Triggers.PublicForm => campus.Stranger,
                Triggers.ProfileForm => await campus.Site.SignInAsync((await campus.Site.AddOldAccountAsync($"person{index}")).Username),
                _ => await campus.As("student"),
            };
            var id = (await client.PostAsync($"/api/forms/{scenario.Workflow}", answers)).Expect(201)["requestId"]!;
            await campus.SettleAsync();
            foreach (var move in scenario.Moves)
            {
                await MakeAsync(campus, client, id, email, move);
                await campus.SettleAsync();
            }

            await CompareAsync(campus, id, email, scenario);
        }
    }

    private static async Task MakeAsync(Campus campus, TestClient requester, string id, string email, ScenarioMove move)
    {
        if (move.Wait is not null)
        {
            await campus.Site.AdvanceAsync(move.Wait);
        }
        else if (move.Confirm is not null)
        {
            var mail = await campus.Site.WaitForMailAsync(email, "/verify/");
            (await requester.PostAsync($"/api/verify/confirm?token={mail.Token}")).Expect(200);
        }
        else
        {
            var answer = new { outcome = move.Outcome, comment = "As the scenario says", requesterId = "student" };
            var person = move.Answer == "review" ? "approver" : move.Answer!;
            (await campus.AnswerAsync(person, await campus.OpenTaskAsync(id), answer)).Expect(200);
        }
    }

    private static async Task CompareAsync(Campus campus, string id, string email, Scenario scenario)
    {
        var templates = campus.Site.Services.GetRequiredService<MailTemplates>();
        var run = await campus.Site.InScopeAsync(services => Task.FromResult(Simulator.Play(
            Shipped.Workflows[scenario.Workflow],
            scenario,
            new SimulatedSite(
                services.GetRequiredService<SiteSettings>(),
                services.GetRequiredService<ActivityCatalog>().Declarations,
                (name, variables) => templates.Render(templates.Find(name)!, variables).Subject))));
        var instance = await campus.Site.DbAsync(db => db.Instances.SingleAsync(each => each.RequestId == id && each.GrantId == null));
        var grants = await campus.Records.GrantsOfRequestAsync(id);
        var sent = await campus.Site.DbAsync(db => db.Set<HistoryEntry>()
            .Where(entry => entry.RequestId == id && entry.Kind == HistoryKind.Mail).Select(entry => entry.Text).ToListAsync());

        var addresses = Staff.Select(person => $"{person}@example.edu").Append(email).ToList();
        var foreseen = run.Happenings.Where(happening => happening.Kind == HappeningKind.Mail).Select(mail =>
            $"Mail to {(mail.Key!.Split(':') is [_, var person] ? $"{person}@example.edu" : email)}: "
            + mail.Text.Split('“', '”')[1].Replace("A. Requester", "Sam Student"));
        Assert.Equal(foreseen.Order(), sent.Where(text => addresses.Contains(text.Split(' ', ':')[2])).Order());
        Assert.Equal((scenario.Name, run.Status), (scenario.Name, await campus.StatusAsync(id)));
        Assert.Equal(run.WaitsAt, instance.State.Tokens.Select(token => token.At));
        Assert.Equal(run.Grants.Select(grant => grant.Resource), grants.Select(grant => grant.Resource));
        foreach (var (simulated, real) in run.Grants.Zip(grants))
        {
            Assert.Equal(simulated.From, real.From, TimeSpan.FromMinutes(5));
            Assert.Equal(simulated.Until ?? DateTimeOffset.MaxValue, real.Until ?? DateTimeOffset.MaxValue, TimeSpan.FromMinutes(5));
        }
    }
}
