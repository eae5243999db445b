using System.Text;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Definitions;
using Uar.Tests.Support;
using Uar.Workflows.Tests;

namespace Uar.Tests.Processes.Flows;

public sealed class RandomDiagramTests
{
    [Fact]
    public async Task No_run_of_a_random_diagram_that_the_checker_accepts_grants_without_approval_or_gets_stuck()
    {
        await using var campus = await Campus.StartAsync();
        var (accepted, refused, granted) = (0, 0, 0);
        for (var seed = 1; accepted < 20; seed++)
        {
            var xml = RandomDiagram.Xml(seed)
                .Replace("uar:trigger='form'", "uar:trigger='form' uar:resource='campus-lab'", StringComparison.Ordinal);
            if (xml.Contains("public-form", StringComparison.Ordinal) || !await TryPublishAsync(campus, xml))
            {
                refused++;
                continue;
            }

            accepted++;
            await campus.UseFormAsync("sample");
            var random = new Random(seed);
            var id = await campus.AskAsAsync("student", "sample", new { days = random.Next(40), email = $"run{seed}@example.edu" });
            for (var step = 0; await campus.Site.DbAsync(db => db.Instances.AnyAsync(each => each.RequestId == id && each.GrantId == null && each.EndedAt == null)); step++)
            {
                Assert.True(step < 60, $"Seed {seed} does not end.");
                await PlayAsync(campus, id, random);
            }

            // The guard before each grant turns whatever it refuses into an incident.
            Assert.Empty(await campus.Site.DbAsync(db => db.Incidents.Select(incident => $"Seed {seed}: " + incident.Cause).ToListAsync()));
            if ((await campus.Records.GrantsOfRequestAsync(id)).SingleOrDefault() is { } grant)
            {
                granted++;
                Assert.Contains(await campus.Records.DecisionsAsync(id), each => each.Outcome == "approved" && each.At <= grant.From);
            }
        }

        Assert.True(refused > 10 && granted > 5, $"{refused} refused, {granted} granted");
    }

    private static Task<bool> TryPublishAsync(Campus campus, string xml) => campus.Site.UseAsync(async (Publisher publisher) =>
    {
        try
        {
            await publisher.PublishAsync(Encoding.UTF8.GetBytes(xml), "owner", note: null, default);
            return true;
        }
        catch (RefusalException refusal) when (refusal.Details.ContainsKey("findings"))
        {
            return false;
        }
    });

    private static async Task PlayAsync(Campus campus, string requestId, Random random)
    {
        var open = await campus.Site.DbAsync(
            db => db.Tasks.Where(task => task.RequestId == requestId && task.ClosedAt == null).OrderBy(task => task.TokenId).ToListAsync());
        if (open.Count == 0 || random.Next(8) == 0)
        {
            await campus.Site.AdvanceAsync(open.Count == 0 ? "PT2H" : "P8D");
            return;
        }

        var task = open[random.Next(open.Count)];
        var outcome = random.Next(8) switch { 0 => "rejected", 1 => "again", _ => "approved" };

        // Nobody may decide two stages, so each has a director of its own.
        var director = $"director-{task.ElementId}";
        if (await campus.Directory.FindAsync(director) is null)
        {
            await campus.Directory.AddUserAsync(director);
            await campus.Directory.GiveRoleAsync(director, "director");
        }

        (await campus.AnswerAsync(director, task.Id, new { outcome, comment = "By the dice" })).Expect(200);
    }
}
