using System.Net.Http.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Settings;
using Uar.Server.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

/// <summary>Holds the work that PostgreSQL is given for the commonest step, and for the largest.</summary>
public sealed class StatementTests
{
    private const int Submissions = 20;

    [Fact]
    public async Task A_submission_with_its_mail_takes_ten_statements_and_two_commits_and_shares_one_commit_for_sealing()
    {
        await using var database = await DatabaseTemplates.CopyAsync(DatabaseKind.Postgres);
        using var counter = new StatementCounter(database.Url!);
        await using var site = await TestSite.StartAsync(new SiteSetup
        {
            Mode = HostMode.Serve,
            Settings = { ["DATABASE_URL"] = counter.Url },
            Queues = new() { PollInterval = TimeSpan.FromHours(1) },
        });
        await using var stored = database.Open();
        async Task<List<Statement>> SubmitAsync(int first, int count)
        {
            foreach (var number in Enumerable.Range(first, count))
            {
                using var form = JsonContent.Create(new { name = "Ada Lovelace", email = $"ada{number}@example.edu" });
                await form.LoadIntoBufferAsync();
                (await site.NewClient().SendAsync(HttpMethod.Post, "/api/forms/internal", form, ("X-Forwarded-For", $"198.18.0.{number}")))
                    .Expect(201);
                await site.WaitUntilAsync(
                    async () => await stored.History.CountAsync(line => line.Kind == HistoryKind.Mail) > number, "the mail is noted");
            }

            await site.InScopeAsync(services => services.GetRequiredService<SealEvents>().RunAsync(CancellationToken.None));

            // Wolverine's heartbeats go by the clock. Our tables have names in quotes.
            return counter.Take().FindAll(each => each.Sql.Contains('"') || (each.Writes && each.Sql.Contains("incoming_envelopes")));
        }

        await SubmitAsync(first: 0, count: 1);
        var statements = await SubmitAsync(first: 1, Submissions);

        var listing = string.Join('\n', statements.CountBy(each => each.Sql).Select(same => $"{same.Value} × {same.Key}"));
        Assert.True(statements.Count is >= 2 * Submissions and <= 10 * Submissions, listing);
        Assert.True(Statement.CommitsOf(statements) == (2 * Submissions) + 1, listing);
        Assert.False(await stored.AuditEvents.AnyAsync(each => each.Seal == null));
        (await site.NewClient().PostAsync($"/api/verify/confirm?token={Assert.Single(site.Mail("ada7@example.edu", "/verify/")).Token}"))
            .Expect(200);
    }

    [Fact]
    public async Task Grants_that_end_at_once_share_their_reads_except_for_each_mail()
    {
        const int Guests = 10;
        await using var database = await DatabaseTemplates.CopyAsync(DatabaseKind.Postgres);
        using var counter = new StatementCounter(database.Url!);
        await using var campus = await Campus.StartAsync(new SiteSetup
        {
            Settings = { ["DATABASE_URL"] = counter.Url },
            Queues = new() { PollInterval = TimeSpan.FromHours(1) },
        });
        foreach (var number in Enumerable.Range(1, Guests))
        {
            var id = await campus.AskAndConfirmAsync($"guest{number}@example.edu", $"Guest {number}");
            (await campus.AnswerAsync("director", await campus.OpenTaskAsync(id), new { outcome = "approved", until = "P2D" })).Expect(200);
            (await campus.ActivateAsync(id, TestSite.Password)).Expect(200);
        }

        await campus.SettleAsync();
        Assert.True((await campus.Directory.AccountAsync("guest1")).Enabled);
        counter.Take();

        await campus.Site.AdvanceAsync("P3D");

        await campus.SettleAsync();
        var reads = counter.Take().Where(each => !each.Writes && each.Sql.Contains('"')).CountBy(each => each.Sql).ToList();
        var perPerson = reads.FindAll(same => same.Value >= Guests && !same.Key.Contains("FROM \"Audit", StringComparison.Ordinal));

        // A mail reads its run, the decisions, its template, its recipient and their account.
        Assert.True(perPerson.Count == 5, string.Join('\n', perPerson));
        Assert.DoesNotContain(
            await campus.Directory.AccountsAsync(), each => each.Username.StartsWith("guest", StringComparison.Ordinal) && each.Enabled);
        Assert.Equal(Guests, await campus.Site.DbAsync(db => db.Grants.CountAsync(grant => grant.RemovedAt != null)));
    }
}
