using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support.Targets;

namespace Uar.Benchmarks.Scale;

/// <summary>
/// Times how long a grant takes to show as confirmed after its approval, and as removed after its revocation or expiry. Grants are timed
/// one at a time.
/// </summary>
internal sealed class ConfirmationsBenchmark(DirectorySite served, GrowingSite site)
{
    private const int People = 10;
    private const int Turns = 30;
    private const int TurnsInTarget = 20;

    // PostgreSQL may take this long to publish the statistics of an idle connection.
    private static readonly TimeSpan StatisticsDelay = TimeSpan.FromSeconds(11);
    private static readonly string[] Tables =
        ["People", "Identities", "Accounts", "Requests", "Grants", "Assignments", "AssignmentSources"];

    private readonly Random _random = new(Seed: 1);
    private int _turns;

    /// <summary>
    /// Runs on Samba, with many other grant holders present. Also counts the rows that PostgreSQL reads without an index.
    /// </summary>
    public static async Task RunAsync()
    {
        using var folder = new ThrowAwayFolder();
        await using var site = await GrowingSite.CreateAsync(DatabaseKind.Postgres);
        using var served = new DirectorySite(site, folder);
        await served.StartAsync(People);
        await new ConfirmationsBenchmark(served, site).MeasureAsync(others: Sizes.Of(20_000));
    }

    /// <summary>Runs on one site against each kind of target for which a real server is available.</summary>
    public static async Task RunOnTargetsAsync()
    {
        await using var ldap = new BareOpenLdap();
        await using BareTarget postgres = new BarePostgres(), scim = new BareScim(), kubernetes = new BareKubernetes();
        await using BareTarget slurmrestd = new BareSlurm(), sacctmgr = new BareSacctmgr();
        BareTarget[] targets = [ldap, postgres, scim, kubernetes, slurmrestd, sacctmgr];
        var folder = new OpenLdapFolder(ldap);
        foreach (var target in targets)
        {
            await target.StartAsync();
            target.Settings(target.Server.Port).ToList().ForEach(setting => folder.SiteSettings[setting.Key] = setting.Value!);
        }

        await using var site = await GrowingSite.CreateAsync(DatabaseKind.Postgres);
        using var served = new DirectorySite(site, folder);
        await served.StartAsync(People);
        var benchmark = new ConfirmationsBenchmark(served, site);
        foreach (var target in targets)
        {
            await served.SwitchToAsync(target);
            await benchmark.RevokeAsync((await benchmark.GiveAsync()).Grant);
            Console.WriteLine(target.GetType().Name["Bare".Length..]);
            Scorecard.Print(await benchmark.TimeAsync(TurnsInTarget, withRevocations: false));
        }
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
        var scores = await TimeAsync(2 * Turns, withRevocations: true);
        var scanned = (await ScannedRowsAsync()).Select(table => $"{table.Key} {(table.Value - scannedBefore[table.Key]) / (2 * Turns)}");
        Console.WriteLine($"Beside {others:N0} other holders. Rows read without an index, a grant: {string.Join(", ", scanned)}.");
        Scorecard.Print(scores);
    }

    private async Task<List<Score>> TimeAsync(int grants, bool withRevocations)
    {
        List<double> approvals = [], revocations = [], ends = [];
        while (approvals.Count < grants)
        {
            var (time, grant) = await GiveAsync();
            approvals.Add(time);
            var (times, removal) = withRevocations && approvals.Count % 2 == 0
                ? (revocations, RevokeAsync(grant))
                : (ends, RunOutAsync(grant));
            times.Add(await removal);
        }

        return [ScoreOf("an approval", approvals), .. withRevocations ? [ScoreOf("a revocation", revocations)] : (Score[])[], ScoreOf(
            "a grant's end", ends)];
    }

    private static Score ScoreOf(string start, List<double> times)
    {
        times.Sort();
        var name = $"From {start} ({times.Count} times, median {times[times.Count / 2]:F0} ms), p95 in ms";
        return Score.AtMost(name, times[(int)Math.Ceiling(times.Count * 0.95) - 1], 1000);
    }

    private async Task<(double Time, Grant Grant)> GiveAsync()
    {
        var (taskId, requestId) = await served.AskAsync(_turns++ % People);
        var grants = site.Db.Grants.AsNoTracking().Where(grant => grant.RequestId == requestId);
        var start = DateTimeOffset.UtcNow;
        await served.ApproveAsync(taskId);
        return (await TimeUntilAsync(start, grants.Where(grant => grant.ConfirmedAt != null), members: 1), await grants.SingleAsync());
    }

    private async Task<double> RevokeAsync(Grant grant)
    {
        var start = DateTimeOffset.UtcNow;
        await served.RevokeAsync(grant.Id);
        return await TimeUntilAsync(start, Removed(grant), members: 0);
    }

    /// <summary>
    /// Lets the grant expire and times its removal. Like a real end, this one is set early enough for a sweep to see it coming, and falls
    /// at a random point between two sweeps.
    /// </summary>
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
        await served.RequireMembersAsync(members);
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
