using System.Diagnostics;
using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

/// <summary>
/// Breaks each part of a site once a round, while people's requests are under way, and then checks that nothing was lost or doubled.
/// The seed settles the order, the victims and the pauses. Where a fault finds each request is up to the machine.
/// </summary>
internal sealed class FaultRun(Cluster cluster, int seed, ITestOutputHelper output)
{
    private const int PeopleAtEachFault = 3;

    private readonly Random _random = new(seed);
    private readonly Stopwatch _elapsed = Stopwatch.StartNew();
    private readonly List<Journey> _journeys = [];
    private readonly List<Task> _underWay = [];
    private readonly List<TimeSpan> _takeovers = [];
    private int _guessers;

    public static async Task RunAsync(DatabaseKind database, ITestOutputHelper output)
    {
        var (seed, rounds) = (Number("UAR_FAULT_SEED"), Number("UAR_FAULT_ROUNDS"));
        output.WriteLine($"{database}: UAR_FAULT_SEED={seed} UAR_FAULT_ROUNDS={rounds}");
        await using var cluster = new Cluster(database);
        try
        {
            await new FaultRun(cluster, seed, output).RunAsync(rounds);
        }
        catch
        {
            await FailureReport.WriteAsync(cluster, output);
            throw;
        }
    }

    private static int Number(string variable) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } text ? int.Parse(text, CultureInfo.InvariantCulture) : 1;

    private async Task RunAsync(int rounds)
    {
        await cluster.StartAsync();

        // These meet no fault. They show which mails are due, and make the nodes quick enough to be caught in the middle of things.
        SendPeople();
        await Task.WhenAll(_underWay);
        for (var round = 1; round <= rounds; round++)
        {
            Note($"Round {round}");
            await Task.WhenAll(cluster.Nodes.Where(node => !node.IsRunning).Select(cluster.StartAsync));
            List<Func<Task>> faults = [StopRedisAsync, StopMailAsync, BreakDirectoryAsync];
            faults.AddRange(cluster.Postgres is { } postgres ? [() => RestartDatabaseAsync(postgres), CutOffLeaderAsync] : []);
            foreach (var fault in faults.OrderBy(_ => _random.Next()))
            {
                await AmidRequestsAsync(fault);
                Assert.All(cluster.Nodes, node => Assert.True(node.IsRunning, $"{node.Url} did not survive."));
            }

            await RequireOneLimitAsync(cluster.Nodes);
            await RequireOneSessionAsync();

            // Last, as starting a node costs more than all else. The next round brings it back.
            await AmidRequestsAsync(KillNodeAsync);
            await Task.WhenAll(_underWay);
        }

        await CheckAsync();
    }

    private async Task AmidRequestsAsync(Func<Task> fault)
    {
        SendPeople();
        await PauseAsync(0, 3);
        await fault();
    }

    private async Task KillNodeAsync()
    {
        var victim = AnyNode();
        var witness = await HoldMailAsync(victim);
        Note($"Killing {victim.Url}");
        await victim.KillAsync();
        var dead = Stopwatch.StartNew();
        cluster.Smtp.Relay.Resume();

        await (cluster.Nodes.Count == 1 ? cluster.StartAsync(victim) : Task.CompletedTask);
        await witness.FirstMailAsync();
        _takeovers.Add(dead.Elapsed);
        Note($"The dead node's mail went out after {dead.Elapsed.TotalSeconds:0.0} s");
    }

    /// <summary>
    /// To the database this is the same as a machine that loses power. Here the node lives on, and comes back with old jobs.
    /// </summary>
    private async Task CutOffLeaderAsync()
    {
        var leader = await cluster.LeaderAsync();
        await HoldMailAsync(leader);
        Note($"Cutting {leader.Url} off from PostgreSQL");
        leader.Cable!.Cut();
        var cut = Stopwatch.StartNew();
        var held = await cluster.UnfinishedJobsAsync();
        Assert.NotEmpty(held);
        cluster.Smtp.Relay.Resume();

        await Eventually.PassesAsync(
            async () => Assert.Empty((await cluster.UnfinishedJobsAsync()).IntersectBy(held.Select(job => job.Id), job => job.Id)),
            Cluster.Patience);
        Note($"The other node had done its jobs after {cut.Elapsed.TotalSeconds:0.0} s");
        await Eventually.PassesAsync(async () => Assert.NotSame(leader, await cluster.LeaderAsync()), Cluster.Patience);

        leader.Cable.Resume();
        await (await AdmitAsync(leader)).FirstMailAsync();
    }

    private async Task RestartDatabaseAsync(OwnPostgres postgres)
    {
        var witness = await HoldMailAsync(AnyNode());
        var crash = _random.Next(2) == 0;
        Note(crash ? "Crashing PostgreSQL" : "Stopping PostgreSQL");
        await postgres.StopAsync(crash);
        cluster.Nodes.ToList().ForEach(node => node.Cable!.Stop());

        // The witness's job fails now, when its next try cannot be stored.
        cluster.Smtp.Stop();
        cluster.Smtp.Start();
        foreach (var node in cluster.Nodes)
        {
            (await cluster.Stranger.GetAsync($"{node.Url}/readyz")).Expect(503);
            (await cluster.Staff.GetAsync($"{node.Url}/admin")).Expect(503);
            (await cluster.Stranger.GetAsync($"{node.Url}/livez")).Expect(200);
        }

        await PauseAsync(3, 15);
        cluster.Nodes.ToList().ForEach(node => node.Cable!.Resume());
        await postgres.StartAsync();
        var back = Stopwatch.StartNew();
        await witness.FirstMailAsync();
        Note($"The interrupted mail went out {back.Elapsed.TotalSeconds:0.0} s after its return");
    }

    private async Task StopRedisAsync()
    {
        Note("Stopping Redis");
        await cluster.Redis.StopAsync();
        await RequireOneLimitAsync([AnyNode()]);
        await PauseAsync(1, 3);
        cluster.Redis.Start();
    }

    private async Task StopMailAsync()
    {
        Note("Stopping mail");
        cluster.Smtp.Stop();
        await PauseAsync(2, 5);
        cluster.Smtp.Start();
    }

    private async Task BreakDirectoryAsync()
    {
        const int Callers = 80;
        var (relay, node) = (cluster.Domain.Relay, AnyNode());
        Note("The directory refuses");
        relay.Stop();
        (await cluster.Staff.GetAsync($"{node.Url}/api/tasks")).Expect(503);
        await PauseAsync(1, 3);
        relay.Resume();
        (await Cluster.InsistAsync(() => cluster.Staff.GetAsync($"{node.Url}/api/tasks"))).Expect(200);

        Note("The directory hangs");
        relay.Hang();
        var (before, most) = (node.Threads, 0);
        var calls = Task.WhenAll(Enumerable.Range(0, Callers).Select(_ => cluster.Staff.GetAsync($"{node.Url}/api/tasks")));
        var visit = VisitAsStrangerAsync(node);
        do
        {
            await Task.Delay(250);
            most = Math.Max(most, node.Threads);
        }
        while (!calls.IsCompleted);

        await visit;
        Assert.All(await calls, reply => reply.Expect(503));
        Note($"{Callers} callers took the node from {before} threads to {most}");
        Assert.True(most - before < Callers / 2, $"{Callers} callers cost {most - before} threads.");
        relay.Resume();
    }

    private async Task VisitAsStrangerAsync(Node node)
    {
        foreach (var page in new[] { "/", "/request/internal", "/login", "/readyz" })
        {
            (await Cluster.InsistAsync(() => cluster.Stranger.GetAsync(node.Url + page))).Expect(200);
        }

        await (await AdmitAsync(node)).FirstMailAsync();
    }

    /// <summary>Leaves the node with a job that it cannot finish, as the mail server hangs.</summary>
    private Task<Journey> HoldMailAsync(Node node)
    {
        cluster.Smtp.Relay.Hang();
        return AdmitAsync(node);
    }

    private async Task<Journey> AdmitAsync(Node node)
    {
        var journey = NewJourney();
        await journey.SubmitAsync(node);
        _underWay.Add(journey.ContinueAsync());
        return journey;
    }

    private void SendPeople()
    {
        for (var sent = 0; sent < PeopleAtEachFault; sent++)
        {
            var (journey, pause) = (NewJourney(), PauseAsync(0, 3));
            _underWay.Add(Task.Run(async () =>
            {
                await pause;
                await journey.SubmitAsync();
                await journey.ContinueAsync();
            }));
        }
    }

    private Journey NewJourney()
    {
        _journeys.Add(new Journey(cluster, _journeys.Count, new Random(_random.Next())));
        return _journeys[^1];
    }

    /// <summary>
    /// Guesses go to the nodes in turn. A node that finds Redis slow counts alone, so a miss is tried again under a new name.
    /// </summary>
    private Task RequireOneLimitAsync(IReadOnlyList<Node> nodes) => Eventually.PassesAsync(
        async () =>
        {
            var guess = new { username = $"guesser{++_guessers}", password = "wrong" };
            var statuses = new List<int>();
            for (var tries = 0; tries <= SignIn.FailuresByAccount.Permits; tries++)
            {
                await Task.Delay(100);
                var (url, client) = ($"{nodes[tries % nodes.Count].Url}/api/auth/login", $"2001:db8:2:{_guessers:x}::1");
                statuses.Add((await cluster.Stranger.SendAsync(HttpMethod.Post, url, guess, ("X-Forwarded-For", client))).Status);
            }

            Assert.Equal([.. Enumerable.Repeat(401, SignIn.FailuresByAccount.Permits), 429], statuses);
        },
        Cluster.Patience);

    private async Task CheckAsync()
    {
        await cluster.WaitUntilIdleAsync();
        foreach (var journey in _journeys)
        {
            await journey.CheckAsync();
            Assert.Equal(_journeys.First(undisturbed => undisturbed.Fate == journey.Fate).Mails, journey.Mails);
        }

        Assert.Equal(_journeys.Count(journey => journey.Fate != Fate.Rejected), cluster.Domain.FindUsers().Length - cluster.Admins.Count);
        Assert.Empty(await cluster.DbAsync(
            db => db.Incidents.Where(each => each.State != IncidentState.Resolved).Select(each => each.Cause).ToListAsync()));

        await Eventually.PassesAsync(
            async () => Assert.False(await cluster.DbAsync(db => db.AuditEvents.AnyAsync(each => each.Sequence == null))),
            Cluster.Patience);
        var log = await cluster.VerifyAuditLogAsync();
        Assert.Null(log.Fault);
        Assert.True(log.Events > _journeys.Count, $"The audit log has only {log.Events} events.");
        Note($"All is there: {_journeys.Count} requests after {_journeys.Sum(journey => journey.Repeats)} repeated calls, "
            + $"{cluster.Smtp.Messages.Count} mails of which {cluster.Smtp.Messages.DistinctBy(mail => mail.MessageId).Count()} differ");
        Note($"A dead node's work went on after {_takeovers.Min().TotalSeconds:0.0} to {_takeovers.Max().TotalSeconds:0.0} s"
            + (cluster.Nodes.Count == 1 ? ", its new start included" : " on the other node; the target is 30 s"));
    }

    private async Task RequireOneSessionAsync()
    {
        using var admin = cluster.NewClient();
        await Cluster.SignInAsync(admin, cluster.Admins[1]);
        var cookie = ("Cookie", admin.Cookies.GetCookieHeader(new Uri(cluster.Nodes[0].Url)));
        async Task ExpectEverywhereAsync(int status)
        {
            using var copy = cluster.NewClient();
            foreach (var node in cluster.Nodes)
            {
                (await Cluster.InsistAsync(() => copy.SendAsync(HttpMethod.Get, $"{node.Url}/api/tasks", null, cookie))).Expect(status);
            }
        }

        await ExpectEverywhereAsync(200);
        (await Cluster.InsistAsync(() => admin.PostAsync($"{cluster.Nodes[^1].Url}/api/auth/logout"))).Expect(200);
        await ExpectEverywhereAsync(401);
    }

    private Node AnyNode() => cluster.Nodes[_random.Next(cluster.Nodes.Count)];

    private Task PauseAsync(int leastSeconds, int mostSeconds) => Task.Delay(_random.Next(leastSeconds * 1000, mostSeconds * 1000));

    private void Note(string text) => output.WriteLine($"{_elapsed.Elapsed.TotalSeconds,6:0.0} s  {text}");
}
