using System.Diagnostics;
using Microsoft.EntityFrameworkCore;
using Uar.Benchmarks.Scale;
using Uar.Core.Platform.Settings;

namespace Uar.Benchmarks.Speed;

/// <summary>
/// Counts the PostgreSQL statements for one user action, including its background jobs. An idle site's statements are subtracted.
/// </summary>
internal sealed class StatementsBenchmark(GrowingSite site)
{
    private const int Submissions = 200;
    private const int Approvals = 20;

    // Extra time for work that follows an action: Wolverine marking its jobs as done, and the sealing of the audit log.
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

    private async Task MeasureAsync(DirectorySite served)
    {
        List<string> tasks = [];
        while (tasks.Count < served.People)
        {
            tasks.Add((await served.AskAsync(tasks.Count)).Id);
        }

        await CountAsync(Submissions, _ => site.Crowd.SubmitAsync());
        var idle = await CountAsync(1, _ => Task.Delay(TimeSpan.FromSeconds(10)));
        _idlePerSecond = (idle.Statements / idle.Seconds, idle.Commits / idle.Seconds);

        var submission = await CountAsync(Submissions, _ => site.Crowd.SubmitAsync());
        var approval = await CountAsync(Approvals, turn => served.ApproveAsync(tasks[turn]));
        await served.RequireMembersAsync(Approvals);
        var grants = await site.Db.Grants.Where(grant => grant.ConfirmedAt != null).Select(grant => grant.Id).ToListAsync();
        var revocation = await CountAsync(Approvals, turn => served.RevokeAsync(grants[turn]));
        await served.RequireMembersAsync(0);

        Console.WriteLine($"An idle second: {_idlePerSecond.Statements:F1} statements, {_idlePerSecond.Commits:F1} commits.");
        Console.WriteLine($"An approval, with all its jobs: {approval.Statements:F1} statements, {approval.Commits:F1} commits.");
        Console.WriteLine($"A revocation, with all its jobs: {revocation.Statements:F1} statements, {revocation.Commits:F1} commits.");
        Scorecard.Print(
            Score.AtMost("Statements for a submission and its mail", submission.Statements, 10),
            Score.AtMost("Commits for a submission and its mail", submission.Commits, 2));
    }

    private async Task<(double Statements, double Commits, double Seconds)> CountAsync(int times, Func<int, Task> step)
    {
        var (before, watch) = (site.Statements!.Counts, Stopwatch.StartNew());
        for (var turn = 0; turn < times; turn++)
        {
            await step(turn);
        }

        await site.SettleAsync();
        await Task.Delay(Aftermath);
        var (after, seconds) = (site.Statements.Counts, watch.Elapsed.TotalSeconds);
        return (
            (after.Statements - before.Statements - (_idlePerSecond.Statements * seconds)) / times,
            (after.Commits - before.Commits - (_idlePerSecond.Commits * seconds)) / times,
            seconds);
    }
}
