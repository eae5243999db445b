using System.Net.Http.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Settings;
using Uar.Server.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

/// <summary>Holds the work that PostgreSQL is given for the commonest step.</summary>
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
}
