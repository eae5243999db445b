using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Settings;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Benchmarks.Scale;

/// <summary>
/// Lets many grants expire at the same instant. Timing stops when each holder has lost their groups, account and VPN record, and has been
/// mailed about it. Meanwhile an admin opens the request list and anonymous visitors submit requests.
/// </summary>
internal sealed class EndingsBenchmark(GrowingSite site, Visitor admin, string sample)
{
    private static readonly int WarmUp = Sizes.Of(1_000);
    private static readonly int Few = Sizes.Of(1_000);
    private static readonly int Many = Sizes.Of(10_000);

    private static readonly TimeSpan BetweenVisits = TimeSpan.FromMilliseconds(500);

    private static readonly string[] Tables =
    [
        "BuiltInUsers", "BuiltInMemberships", "People", "Identities", "Accounts", "Requests", "Instances", "Bookmarks", "Grants",
        "Assignments", "AssignmentSources", "VpnRecords",
    ];

    private int _ended;
    private int _submissions;

    public static async Task RunAsync()
    {
        await using var site = await GrowingSite.CreateAsync(DatabaseKind.Postgres);
        await site.Site.StartAsync();
        using var admin = await site.SignInAsync("director");
        var benchmark = new EndingsBenchmark(site, admin, await site.ApprovedSampleAsync(admin, until: "P2D"));

        // As if the holder had chosen a password, so that there is an account to disable.
        await site.Db.BuiltInUsers.ExecuteUpdateAsync(set => set.SetProperty(user => user.Enabled, true));
        await site.Db.Accounts.ExecuteUpdateAsync(set =>
            set.SetProperty(each => each.ActivatedAt, each => each.CreatedAt).SetProperty(each => each.KeptDisabled, false));
        await site.Copier.BeginAsync(WarmUp + Few + Many);

        await benchmark.EndAsync(WarmUp);
        var (few, many) = (await benchmark.EndAsync(Few), await benchmark.EndAsync(Many));
        Console.WriteLine(
            $"Meanwhile {many.Answers.Count:N0} answers, with a median of {many.Answers.Order().ElementAt(many.Answers.Count / 2):N0} ms.");
        Scorecard.Print(
            Score.AtMost(
                $"{Few:N0} and {Many:N0} endings ({few.Seconds:F1} and {many.Seconds:F1} s), times", many.Seconds / few.Seconds, 12),
            Score.AtMost("The slowest answer meanwhile, ms", many.Answers.Max(), 1000));
    }

    private async Task<(double Seconds, List<double> Answers)> EndAsync(int count)
    {
        await site.Copier.CopyAsync(sample, $"n > {_ended} AND n <= {_ended + count}", Tables);
        await site.Copier.TidyAsync();
        _ended += count;
        var earlierMails = site.Mail.Received - _submissions;
        await MakeDueAsync();

        using var over = new CancellationTokenSource();
        var visits = VisitAsync(over.Token);
        var time = await SideBySide.TimeAsync(async () =>
        {
            // Wait for each mail separately, so that the timeout applies only when progress stops.
            foreach (var told in Enumerable.Range(1, count))
            {
                await site.Site.WaitForAsync(
                    $"mail {told}", () => Task.FromResult(site.Mail.Received - _submissions - earlierMails >= told));
            }

            await site.SettleAsync();
        });
        await over.CancelAsync();
        var answers = await visits;
        await site.SettleAsync();
        await RequireAllEndedAsync();
        return (time.TotalSeconds, answers);
    }

    private async Task MakeDueAsync()
    {
        var (db, now) = (site.Db, DateTimeOffset.UtcNow);
        await using var transaction = await db.Database.BeginTransactionAsync();
        await db.Grants.Where(grant => grant.RequestId != sample && grant.State == GrantState.Live)
            .ExecuteUpdateAsync(set => set.SetProperty(grant => grant.Until, now));
        await db.VpnRecords.Where(record => record.RequestId != sample && record.State == VpnState.Active)
            .ExecuteUpdateAsync(set => set.SetProperty(record => record.ExpiresAt, now));
        await db.Bookmarks.Where(bookmark => bookmark.Instance!.RequestId != sample && bookmark.Instance.GrantId != null)
            .ExecuteUpdateAsync(set => set.SetProperty(bookmark => bookmark.DueAt, now));
        await transaction.CommitAsync();
    }

    /// <returns>The time of each response, in milliseconds.</returns>
    private async Task<List<double>> VisitAsync(CancellationToken over)
    {
        List<double> answers = [];
        while (!over.IsCancellationRequested)
        {
            answers.Add((await SideBySide.TimeAsync(() => admin.GetAsync("/admin/requests"))).TotalMilliseconds);
            Interlocked.Increment(ref _submissions);
            answers.Add((await SideBySide.TimeAsync(site.Crowd.SubmitAsync)).TotalMilliseconds);
            await Task.Delay(BetweenVisits, over).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return answers;
    }

    private async Task RequireAllEndedAsync()
    {
        var db = site.Db;
        int[] counts =
        [
            await db.Grants.CountAsync(grant => grant.State == GrantState.Ended && grant.RemovedAt != null),
            await db.BuiltInUsers.CountAsync(user => !user.Enabled && !db.BuiltInMemberships.Any(row => row.MemberId == user.Id)),
            await db.VpnRecords.CountAsync(record => record.State == VpnState.Disabled),
            await db.Instances.CountAsync(instance => instance.GrantId != null && instance.EndedAt != null),
        ];
        if (counts.Any(count => count != _ended) || await db.Incidents.AnyAsync())
        {
            throw new InvalidOperationException(
                $"Of {_ended} grants, accounts, VPN records and workflows, {string.Join(", ", counts)} ended, or there is an incident.");
        }
    }
}
