using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Settings;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Approvals;

public sealed class BulkTests
{
    [Fact]
    public async Task Each_of_several_requests_gets_its_own_decision_and_result()
    {
        await using var campus = await Campus.StartAsync(DatabaseKind.Postgres);
        async Task<string> TaskOf(string name) =>
            await campus.OpenTaskAsync(await campus.AskAndConfirmAsync($"{name}@example.edu", $"Person {name}"));
        static IEnumerable<int> Statuses(Reply reply) =>
            reply.Expect(200).Json["results"]!.AsArray().Select(result => (int)result!["status"]!);
        var (director, other) = (await campus.As("director"), await campus.As("director2"));
        var (ada, bo, linking, typed) = (await TaskOf("ada"), await TaskOf("bo"), await TaskOf("student"), await TaskOf("typed"));
        await campus.Site.DbAsync(
            db => db.Tasks.Where(task => task.Id == typed).ExecuteUpdateAsync(set => set.SetProperty(task => task.ConfirmRequester, true)));
        Assert.DoesNotContain(typed, (await director.GetAsync("/admin")).Expect(200).Text);

        var page = (await Visit.OpenAsync(director, $"/admin/decisions?outcome=rejected&task={ada}&task={bo}&task={linking}")).Expect(200);
        Assert.Equal($"{ada},{bo}", page.ValueOf("confirmed"));
        Assert.Contains("link an existing account", page.One("#refused").TextContent);
        Assert.Contains("reason", (await page.SubmitAsync()).Expect(400).MessageAt("comment"));
        (await campus.AnswerAsync("director2", bo, new { outcome = "approved" })).Expect(200);
        var done = (await page.SubmitAsync(("comment", "The lab is full"))).Expect(200);
        Assert.Contains("Person ada", done.One("#answered").TextContent);
        Assert.Contains("Devon Director", done.One("#refused").TextContent);

        string[] mixed = [ada, await TaskOf("director"), linking, typed, "unknown"];
        Assert.Equal(
            [409, 403, 400, 400, 404],
            Statuses(await director.PostAsync("/api/tasks/decisions", new { taskIds = mixed, outcome = "approved" })));
        (await director.PostAsync("/api/tasks/decisions", new { taskIds = Enumerable.Repeat(ada, 101), outcome = "approved" })).Expect(400);

        var both = new { taskIds = new[] { await TaskOf("cy"), await TaskOf("di"), await TaskOf("ed") }, outcome = "approved" };
        var replies = await Task.WhenAll(director.PostAsync("/api/tasks/decisions", both), other.PostAsync("/api/tasks/decisions", both));
        Assert.All(Statuses(replies[0]).Zip(Statuses(replies[1])), pair => Assert.Contains(pair, new[] { (200, 409), (409, 200) }));
        Assert.Equal("5", (await (await campus.As("admin")).GetAsync("/api/audit?type=task.decided")).Expect(200)["total"]);
    }
}
