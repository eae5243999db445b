using System.Globalization;
using Uar.Core.Platform.Settings;

namespace Uar.Tests.Server.Faults;

/// <summary>
/// Breaks the parts of a site while people's requests are under way, and then checks that nothing was lost, doubled or left open.
/// The seed settles the order, the victims and the pauses. Where a fault finds each request is up to the machine.
/// </summary>
internal sealed class FaultRun
{
    private readonly Cluster _cluster;
    private readonly FaultLog _log;
    private readonly Random _random;
    private readonly SharedState _shared;
    private readonly BriefFaults _brief;
    private readonly Traffic _traffic;
    private readonly NodeFaults _nodes;
    private readonly ServiceFaults _services;

    private FaultRun(Cluster cluster, int seed, FaultLog log)
    {
        (_cluster, _log, _random) = (cluster, log, new Random(seed));
        _shared = new SharedState(cluster);
        _brief = new BriefFaults(cluster, log, _random.Fork());
        _traffic = new Traffic(cluster, _brief, _random.Fork());
        _nodes = new NodeFaults(cluster, _traffic, log, _random.Fork());
        _services = new ServiceFaults(cluster, _traffic, _shared, log, _random.Fork());
    }

    public static async Task RunAsync(DatabaseKind database, ITestOutputHelper output)
    {
        var (seed, rounds) = (Number("UAR_FAULT_SEED"), Number("UAR_FAULT_ROUNDS"));
        output.WriteLine($"{database}: UAR_FAULT_SEED={seed} UAR_FAULT_ROUNDS={rounds}");
        await using var cluster = new Cluster(database);
        try
        {
            await new FaultRun(cluster, seed, new FaultLog(output)).RunAsync(rounds);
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
        await _cluster.StartAsync();
        await _traffic.WarmUpAsync();
        for (var round = 1; round <= rounds; round++)
        {
            _log.Note($"Round {round}, after {_log.Total} faults");
            var earlierPeople = _traffic.UnderWay;
            await Task.WhenAll(_cluster.Nodes.Where(node => !node.IsRunning).Select(_cluster.StartAsync));
            _traffic.BeginRound(round);
            foreach (var fault in (round == 1 ? OneOfEach() : Overlapping(round)).OrderBy(_ => _random.Next()))
            {
                await AmidRequestsAsync(fault);
                Assert.All(_cluster.Nodes, node => Assert.True(node.IsRunning, $"{node.Url} did not survive."));
            }

            await _shared.RequireOneLimitAsync(_cluster.Nodes);
            await _shared.RequireOneSessionAsync();

            // Last, as starting a node costs more than all else. The next round brings it back.
            await AmidRequestsAsync(round == 1 ? _nodes.KillNodeAsync : () => _brief.BesideAsync(_nodes.KillNodeAsync));

            // People may take one more round, so that no round waits idle for a retry, and yet no backlog grows.
            await earlierPeople;
        }

        await _traffic.UnderWay;
        await new FinalCheck(_cluster, _traffic, _log).RunAsync(_nodes.Takeovers);
    }

    /// <summary>The first round's faults, which come one at a time. The target's come with the steps that change it.</summary>
    private List<Func<Task>> OneOfEach() =>
        [_services.StopRedisAsync, _services.StopMailAsync, _services.BreakDirectoryAsync, .. DatabaseFaults()];

    /// <summary>A later round's faults. The database's two take turns, as each is slow.</summary>
    private List<Func<Task>> Overlapping(int round) =>
        DatabaseFaults() is [_, ..] slow ? [_brief.EverywhereAsync, () => _brief.BesideAsync(slow[round % 2])] : [_brief.EverywhereAsync];

    private List<Func<Task>> DatabaseFaults() =>
        _cluster.Postgres is { } postgres ? [() => _nodes.RestartDatabaseAsync(postgres), _nodes.CutOffLeaderAsync] : [];

    private async Task AmidRequestsAsync(Func<Task> fault)
    {
        _traffic.SendPeople();
        await _random.PauseAsync(0, 3);
        await fault();
    }
}
