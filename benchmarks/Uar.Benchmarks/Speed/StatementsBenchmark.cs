using System.Diagnostics;
using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Benchmarks.Scale;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Benchmarks.Speed;

/// <summary>Counts what PostgreSQL is asked to do for one step of a user, with all its jobs. What an idle site does is taken off.</summary>
internal sealed partial class StatementsBenchmark(GrowingSite site)
{
    private const int Submissions = 200;
    private const int Approvals = 20;
    private const int Listed = 12;

    // Wolverine marks its jobs as done, and the audit log is sealed, a little later.
    private static readonly TimeSpan Aftermath = TimeSpan.FromSeconds(2);

    private (double Statements, double Commits) _idlePerSecond;

    public static async Task RunAsync()
    {
        using var folder = new ThrowAwayFolder();
        await using var site = await GrowingSite.CreateAsync(DatabaseKind.Postgres, countsStatements: true);
        using var served = new DirectorySite(site, folder);
        await served.StartAsync(Approvals);
        await new StatementsBenchmark(site).MeasureAsync(served);
    }

    /// <summary>A statement's verb and first table.</summary>
    private static string NameOf(Statement statement) =>
        $"{statement.Sql.TrimStart().Split(' ')[0]} {Table().Match(statement.Sql).Groups[1]}";

    [GeneratedRegex("""(?:FROM|INTO|UPDATE) ([\w".]+)|SELECT (\w+\()""", RegexOptions.IgnoreCase)]
    private static partial Regex Table();

    private async Task MeasureAsync(DirectorySite served)
    {
        List<string> tasks = [];
        while (tasks.Count < served.People)
        {
            tasks.Add((await served.AskAsync(tasks.Count)).Id);
        }

        await site.Crowd.SubmitForLinkAsync();
        await Task.Delay(Aftermath);

        // A whole minute, as some work runs only that often.
        var idleSeconds = Sizes.AreSmall ? 10 : 60;
        _idlePerSecond = await CountAsync("An idle second", idleSeconds, _ => Task.Delay(TimeSpan.FromSeconds(1)), settles: false);
        var submission = await CountAsync("A submission", Submissions, _ => site.Crowd.SubmitAsync());
        await CountAsync("An approval", Approvals, turn => served.ApproveAsync(tasks[turn]));
        await served.RequireMembersAsync(Approvals);
        var grants = await site.Db.Grants.Where(grant => grant.ConfirmedAt != null).Select(grant => grant.Id).ToListAsync();
        await CountAsync("A revocation", Approvals, turn => served.RevokeAsync(grants[turn]));
        await served.RequireMembersAsync(0);
        Scorecard.Print(
            Score.AtMost("Statements in an idle second", _idlePerSecond.Statements, 5),
            Score.AtMost("Statements for a submission and its mail", submission.Statements, 10),
            Score.AtMost("Commits for a submission and its mail", Math.Round(submission.Commits, 1), 2));
    }

    private async Task<(double Statements, double Commits)> CountAsync(string name, int times, Func<int, Task> step, bool settles = true)
    {
        site.Statements!.Take();
        var watch = Stopwatch.StartNew();
        for (var turn = 0; turn < times; turn++)
        {
            await step(turn);
        }

        if (settles)
        {
            await site.SettleAsync();
            await Task.Delay(Aftermath);
        }

        var (all, seconds) = (site.Statements.Take(), watch.Elapsed.TotalSeconds);
        var statements = (all.Count - (_idlePerSecond.Statements * seconds)) / times;
        var commits = (Statement.CommitsOf(all) - (_idlePerSecond.Commits * seconds)) / times;
        var commonest = all.CountBy(NameOf).OrderByDescending(same => same.Value).Take(Listed);
        Console.WriteLine($"{name}: {statements:F1} statements, {commits:F1} commits. The commonest:");
        Console.WriteLine($"  {string.Join(", ", commonest.Select(same => $"{(double)same.Value / times:F1} {same.Key}"))}");
        return (statements, commits);
    }
}
