using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Settings;

namespace Uar.Benchmarks.Scale;

/// <summary>
/// Times the way from an approval, a revocation and a grant's end until the grant shows as confirmed or removed, on Samba and one at
/// a time. The site has many other holders, and the rows that PostgreSQL reads without an index are counted.
/// </summary>
internal sealed class ConfirmationsBenchmark(SambaSite samba, GrowingSite site)
{
    private const int People = 10;
    private const int Turns = 30;

    // PostgreSQL may take this long to publish the counts of an idle connection.
    private static readonly TimeSpan StatisticsDelay = TimeSpan.FromSeconds(11);
    private static readonly string[] Tables =
        ["People", "Identities", "Accounts", "Requests", "Grants", "Assignments", "AssignmentSources"];

    private readonly Random _random = new(Seed: 1);
    private int _turns;

    public static async Task RunAsync()
    {
        using var folder = new ThrowAwayFolder();
        await using var site = await GrowingSite.CreateAsync(DatabaseKind.Postgres);
        using var samba = new SambaSite(site, folder);
        await samba.StartAsync(People);
        await new ConfirmationsBenchmark(samba, site).MeasureAsync(others: Sizes.Of(20_000));
    }

    private async Task MeasureAsync(int others)
    {
        var (_, sample) = await GiveAsync();
        await site.SettleAsync();
        await site.Copier.BeginAsync(others);
        await site.Copier.CopyAsync(sample.RequestId, "n > 0", Tables);
        await site.Copier.TidyAsync();
        await RevokeAsync(sample);
        while (_turns < People)
        {
            await RevokeAsync((await GiveAsync()).Grant);
        }

        var scannedBefore = await ScannedRowsAsync();
        List<double> approvals = [], revocations = [], ends = [];
        while (approvals.Count < 2 * Turns)
        {
            var (time, grant) = await GiveAsync();
            approvals.Add(time);
            var (times, removal) = approvals.Count % 2 == 0 ? (revocations, RevokeAsync(grant)) : (ends, RunOutAsync(grant));
            times.Add(await removal);
        }

        var scanned = (await ScannedRowsAsync())
            .Select(table => $"{table.Key} {(table.Value - scannedBefore[table.Key]) / approvals.Count}");
        Console.WriteLine($"Beside {others:N0} other holders. Rows read without an index, a grant: {string.Join(", ", scanned)}.");
        Scorecard.Print(ScoreOf("an approval", approvals), ScoreOf("a revocation", revocations), ScoreOf("a grant's end", ends));
    }

    private static Score ScoreOf(string start, List<double> times)
    {
        times.Sort();
        var name = $"From {start} ({times.Count} times, median {times[times.Count / 2]:F0} ms), p95 in ms";
        return Score.AtMost(name, times[(int)Math.Ceiling(times.Count * 0.95) - 1], 1000);
    }

    private async Task<(double Time, Grant Grant)> GiveAsync()
    {
        var (taskId, requestId) = await samba.AskAsync(_turns++ % People);
        var grants = site.Db.Grants.AsNoTracking().Where(grant => grant.RequestId == requestId);
        var start = DateTimeOffset.UtcNow;
        await samba.ApproveAsync(taskId);
        return (await TimeUntilAsync(start, grants.Where(grant => grant.ConfirmedAt != null), members: 1), await grants.SingleAsync());
    }

    private async Task<double> RevokeAsync(Grant grant)
    {
        var start = DateTimeOffset.UtcNow;
        await samba.RevokeAsync(grant.Id);
        return await TimeUntilAsync(start, Removed(grant), members: 0);
    }

    /// <summary>A real end is known long before it comes, and falls anywhere between two sweeps. So the sweep sees this one too.</summary>
    private async Task<double> RunOutAsync(Grant grant)
    {
        await site.SettleAsync();
        var end = DateTimeOffset.UtcNow.AddSeconds(1.05 + _random.NextDouble());
        await site.Db.Grants.Where(each => each.Id == grant.Id).ExecuteUpdateAsync(set => set.SetProperty(each => each.Until, end));
        await Task.Delay(TimeSpan.FromSeconds(1));
        return await TimeUntilAsync(end, Removed(grant), members: 0);
    }

    private IQueryable<Grant> Removed(Grant grant) => site.Db.Grants.Where(each => each.Id == grant.Id && each.RemovedAt != null);

    private async Task<double> TimeUntilAsync(DateTimeOffset start, IQueryable<Grant> done, int members)
    {
        await site.Site.WaitForAsync("a confirmation", () => done.AnyAsync());
        var time = (DateTimeOffset.UtcNow - start).TotalMilliseconds;
        samba.RequireMembers(members);
        return time;
    }

    private async Task<Dictionary<string, long>> ScannedRowsAsync()
    {
        await Task.Delay(StatisticsDelay);
        return await site.Db.Database
            .SqlQuery<ScannedTable>(
                $"""SELECT relname::text AS "Name", seq_tup_read AS "Rows" FROM pg_stat_user_tables WHERE relname = ANY({Tables})""")
            .ToDictionaryAsync(table => table.Name, table => table.Rows);
    }

    private sealed record ScannedTable(string Name, long Rows);
}
