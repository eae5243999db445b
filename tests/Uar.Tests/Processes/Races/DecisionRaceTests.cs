using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Races;

public sealed class DecisionRaceTests
{
    [Theory]
    [InlineData(DatabaseKind.Postgres, 60)]
    [InlineData(DatabaseKind.Sqlite, 20)]
    public async Task Many_requests_approved_at_once_all_complete(DatabaseKind database, int count)
    {
        await using var campus = await Campus.StartAsync(database);
        var tasks = new string[count];

        // Cut to 20 characters, all of these addresses want the same username.
        await Parallel.ForAsync(0, tasks.Length, new ParallelOptions { MaxDegreeOfParallelism = 16 }, async (index, _) =>
            tasks[index] = await campus.OpenTaskAsync(await campus.AskAndConfirmAsync($"wolfeschlegelsteinhausen{index}@example.edu")));

        var replies = await Task.WhenAll(tasks.Select(task => campus.AnswerAsync("director", task, new { outcome = "approved" })));

        Assert.All(replies, reply => reply.Expect(200));
        await campus.SettleAsync();
        Assert.Equal(count, (await campus.Records.RequestsAsync("status=approved")).Count);
        var people = (await campus.Records.GrantsAsync()).ConvertAll(grant => grant.Person);
        Assert.Equal(count, people.Distinct().Count());
        Assert.All(people, person => Assert.Matches("^[a-z0-9]{1,20}$", person));
        Assert.Equal(count, (await campus.Directory.MembersAsync("campus-lab")).Count);
        Assert.Equal(count, campus.Site.Mail(containing: "/account/activate").Select(mail => mail.To).Distinct().Count());
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task Of_approval_rejection_and_deadline_one_wins_and_the_others_are_told_who(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        await Task.WhenAll(campus.As("director"), campus.As("director2"));
        for (var round = 0; round < 8; round++)
        {
            var id = await campus.AskAndConfirmAsync($"racer{round}@example.edu");
            var task = await campus.OpenTaskAsync(id);
            await campus.Site.AdvanceAsync("P13DT23H58M");

            var approval = campus.AnswerAsync("director", task, new { outcome = "approved" });
            var rejection = campus.AnswerAsync("director2", task, new { outcome = "rejected", comment = "No room" });
            await Task.Delay(round * 4);
            await Task.WhenAll(approval, rejection, campus.Site.AdvanceAsync("PT3M"));

            var (status, told) = ((await approval).Status, (await rejection).Status) switch
            {
                (200, _) => ("approved", "Dana Director"),
                (_, 200) => ("rejected", "Devon Director"),
                _ => ("expired", "ran out"),
            };
            var losers = new[] { await approval, await rejection }.Where(reply => reply.Status != 200).ToList();
            Assert.Equal(status == "expired" ? 2 : 1, losers.Count);

            // An answer that arrives after the deadline is told so, even while an earlier one is still committing.
            Assert.All(losers, loser => Assert.Matches($"{told}|ran out", loser.Expect(409)["error"]));
            await campus.WaitForStatusAsync(id, status);
            Assert.Equal(status == "expired" ? 0 : 1, (await campus.Records.DecisionsAsync(id)).Count);
            Assert.Equal(status == "approved" ? 1 : 0, (await campus.Records.GrantsOfRequestAsync(id)).Count);
            Assert.Contains(told, (await campus.AnswerAsync("admin", task, new { outcome = "approved" })).Expect(409)["error"]);
        }
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    [Trait("Fault", "requests 22")]
    public async Task Twenty_copies_of_a_form_at_once_make_one_request_and_one_mail(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);

        var ids = await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => campus.AskAsync("twin@example.edu")));

        Assert.Equal(20, ids.Distinct().Count());
        await campus.SettleAsync();
        Assert.Single(await campus.Records.RequestsAsync());
        Assert.Single(campus.Site.Mail("twin@example.edu"));
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task Two_approvals_at_once_reach_a_quorum_of_two_and_one_person_twice_does_not(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        await campus.PublishAsync(new Diagram("pair").Approval("review", "role:director", ("quorum", "2")).Service("grant", "access.grant")
            .Chain("start", "review").Flow("review", "grant", "approved").Chain("grant", "yes").ToString());
        await Task.WhenAll(campus.As("director"), campus.As("director2"));
        for (var days = 1; days <= 5; days++)
        {
            var id = await campus.AskAsAsync("student", "pair", new { days });
            var task = await campus.OpenTaskAsync(id);

            var replies = await Task.WhenAll(
                new[] { "director", "director", "director2" }.Select(
                    person => campus.AnswerAsync(person, task, new { outcome = "approved" })));

            Assert.Equal([200, 200, 409], replies.Select(reply => reply.Status).Order());
            var grant = await campus.Records.GrantOfRequestAsync(id);
            Assert.Equal(["director", "director2"], grant.ApprovedBy.Order());
        }
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task Commits_that_fail_and_are_retried_leave_one_grant_and_a_true_history(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        var id = await campus.AskAndConfirmAsync("ada@example.edu");
        await campus.SettleAsync();

        await using (await BrokenTable.StartAsync(campus.Site, database, "Decisions"))
        {
            (await campus.DecideAsync("director", id)).Expect(500);
            await campus.SettleAsync();
            Assert.Equal("pending_student_directors", await campus.StatusAsync(id));
            Assert.Null(await campus.Directory.FindAsync("ada"));
        }

        string incident;
        await using (await BrokenTable.StartAsync(campus.Site, database, "Grants"))
        {
            (await campus.DecideAsync("director", id)).Expect(200);
            incident = (await campus.WaitForIncidentAsync(id)).Id;
            Assert.Empty(campus.Site.Mail("ada@example.edu", "approved"));
        }

        (await (await campus.As("admin")).PostAsync($"/api/incidents/{incident}/retry")).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        await campus.SettleAsync();

        var history = await campus.Site.DbAsync(db => db.History.Where(entry => entry.RequestId == id).ToListAsync());
        Assert.Single(history, entry => entry.Kind == HistoryKind.Decision);
        Assert.Single(history, entry => entry is { Kind: HistoryKind.StepDone, ElementId: "grant" });
        Assert.Single(await campus.Records.GrantsAsync());
        Assert.Single(await campus.Directory.AccountsAsync(), account => account.Email == "ada@example.edu");
        Assert.Equal(1, await campus.Site.DbAsync(db => db.AuditEvents.CountAsync(each => each.Type == "task.decided")));
        Assert.Single(campus.Site.Mail("ada@example.edu", "/account/activate"));
        Assert.False(await campus.Site.DbAsync(db => db.Incidents.AnyAsync(each => each.ClosedAt == null)));
    }
}
