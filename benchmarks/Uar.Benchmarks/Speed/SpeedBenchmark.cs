using System.Diagnostics;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Benchmarks.Speed;

/// <summary>Measures a production site's throughput of submissions and of complete requests, compared with <see cref="Floor"/>.</summary>
internal sealed class SpeedBenchmark(ServedSite site, MailSink mail, UarDb db, DatabaseSettings database)
{
    private const int MailsOfWholeRequest = 3;
    private const int Rounds = 3;

    // .NET recompiles hot code in the background. Under full load on two cores, that takes this many rounds.
    private const int WarmUpRounds = 3;

    private static readonly TimeSpan Measured = TimeSpan.FromSeconds(10);

    private int _requests;
    private int _mails;

    public static async Task RunAsync()
    {
        await using var database = await ThrowAwayDatabase.CreateAsync();
        await using var mail = new MailSink();
        await using var site = new ServedSite(database.Url, mail.Port);
        await site.StartAsync();
        await using var db = Migrators.For(database.Settings);
        using var client = Load.ClientOf(site.Address);
        var (benchmark, crowd) = (new SpeedBenchmark(site, mail, db, database.Settings), new Crowd(client, mail));

        var script = await FormScripts.GzipBytesAsync(client, "/request/internal");
        var warmUp = await benchmark.RoundsAsync(crowd, WarmUpRounds);
        var floor = await Floor.PerSecondAsync(database.Settings.ConnectionString, warmUp: Measured, Measured);
        var rounds = await benchmark.RoundsAsync(crowd, Rounds);
        var memory = site.ResidentBytes;
        await benchmark.RequireAllDoneAsync(granted: warmUp.Concat(rounds).Sum(round => round.Whole.Count));

        var fsync = await db.Database.SqlQuery<string>($"SELECT current_setting('fsync') AS \"Value\"").SingleAsync();
        Console.WriteLine(
            $"{Environment.ProcessorCount} cores, {Load.Connections} connections, fsync {fsync}. Floor: {floor:N0} a second.");
        double Median(Func<Round, double> figure) => rounds.Select(figure).Order().ElementAt(Rounds / 2);
        Console.WriteLine($"A start takes {site.StartTime.TotalSeconds:F1} s of processor time.");
        Scorecard.Print(
            Score.AtLeast("Submissions a second, mail sent (1/16 of the floor)", Median(round => round.Submissions.PerSecond), floor / 16),
            Score.AtLeast("Whole requests a second (1/80 of the floor)", Median(round => round.Whole.PerSecond), floor / 80),
            Score.AtMost("Memory after load, MB", memory / 1e6, 280),
            Score.AtMost("Script on the request form, gzip, KB", script / 1e3, 20));
    }

    private async Task<List<Round>> RoundsAsync(Crowd crowd, int count)
    {
        var rounds = new List<Round>();
        while (rounds.Count < count)
        {
            var whole = await LoadAsync(crowd.GoTheWholeWayAsync, MailsOfWholeRequest);
            var submissions = await LoadAsync(crowd.SubmitAsync, mailsEach: 1);
            Console.WriteLine($"Whole requests: {whole}. Submissions: {submissions}.");
            rounds.Add(new Round(whole, submissions));
        }

        return rounds;
    }

    /// <summary>
    /// Elapsed time is measured until the last job is done, and processor time until the audit events are sealed and logged.
    /// </summary>
    private async Task<Result> LoadAsync(Func<Task> request, int mailsEach)
    {
        var (watch, processorTime) = (Stopwatch.StartNew(), site.ProcessorTime);
        var count = await Load.KeepUpAsync(Measured, request);
        (_requests, _mails) = (_requests + count, _mails + (count * mailsEach));
        await site.WaitForAsync(
            $"{_mails} mails and empty queues", async () => mail.Received >= _mails && !await ServedSite.HasJobsAsync(db, database));
        var seconds = watch.Elapsed.TotalSeconds;

        var events = await db.AuditEvents.CountAsync();
        await site.WaitForAsync($"logging {events} audit events", () => Task.FromResult(site.AuditLines >= events));
        return new Result(count, count / seconds, (site.ProcessorTime - processorTime).TotalMilliseconds / count);
    }

    private async Task RequireAllDoneAsync(int granted)
    {
        (string What, int Found, int Expected)[] counts =
        [
            ("mails", mail.Received, _mails),
            ("requests", await db.Requests.CountAsync(), _requests),
            ("sealed submissions", await db.AuditEvents.CountAsync(each => each.Type == "access_request.created" && each.Seal != null), _requests),
            ("approved requests", await db.Requests.CountAsync(request => request.Status == RequestStatus.Approved), granted),
            ("live grants", await db.Grants.CountAsync(grant => grant.State == GrantState.Live), granted),
            ("accounts in a group", await db.Accounts.CountAsync(each => db.BuiltInMemberships.Any(row => row.MemberId == each.DirectoryId)), granted),
            ("incidents", await db.Incidents.CountAsync(), 0),
        ];
        if (counts.Where(each => each.Found != each.Expected).Select(each => $"{each.Found} {each.What}, not {each.Expected}").ToList() is [_, ..] faults)
        {
            throw new InvalidOperationException($"The work was not done. There are {string.Join("; ", faults)}.");
        }
    }

    private sealed record Round(Result Whole, Result Submissions);

    private sealed record Result(int Count, double PerSecond, double CpuMs)
    {
        public override string ToString() => $"{PerSecond:F0} a second, {CpuMs:F1} ms of app CPU each";
    }
}
