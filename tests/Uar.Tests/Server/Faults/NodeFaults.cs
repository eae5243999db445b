using System.Diagnostics;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

/// <summary>Takes away a node or its database while the node holds a job, and waits until that job is done after all.</summary>
internal sealed class NodeFaults(Cluster cluster, Traffic traffic, FaultLog log, Random random)
{
    /// <summary>For each kill, how long the dead node's job waited.</summary>
    public List<TimeSpan> Takeovers { get; } = [];

    public async Task KillNodeAsync()
    {
        var victim = random.OneOf(cluster.Nodes);
        var witness = await HoldMailAsync(victim);
        log.Inject("node", $"Killing {victim.Url}");
        await victim.KillAsync();
        var dead = Stopwatch.StartNew();
        cluster.Smtp.Relay.Resume();

        await (cluster.Nodes.Count == 1 ? cluster.StartAsync(victim) : Task.CompletedTask);
        await witness.FirstMailAsync();
        Takeovers.Add(dead.Elapsed);
        log.Note($"The dead node's mail went out after {dead.Elapsed.TotalSeconds:0.0} s");
    }

    /// <summary>
    /// To the database this is the same as a machine that loses power. Here the node lives on, and comes back with old jobs.
    /// </summary>
    public async Task CutOffLeaderAsync()
    {
        var leader = await cluster.LeaderAsync();
        await HoldMailAsync(leader);
        log.Inject("database", $"Cutting {leader.Url} off from PostgreSQL");
        leader.Cable!.Cut();
        var cut = Stopwatch.StartNew();
        var held = await cluster.UnfinishedJobsAsync();
        Assert.NotEmpty(held);
        cluster.Smtp.Relay.Resume();

        await Eventually.PassesAsync(
            async () => Assert.Empty((await cluster.UnfinishedJobsAsync()).IntersectBy(held.Select(job => job.Id), job => job.Id)),
            Cluster.Patience);
        log.Note($"The other node had done its jobs after {cut.Elapsed.TotalSeconds:0.0} s");
        await Eventually.PassesAsync(async () => Assert.NotSame(leader, await cluster.LeaderAsync()), Cluster.Patience);

        leader.Cable.Resume();
        await (await traffic.AdmitAsync(leader)).FirstMailAsync();
    }

    public async Task RestartDatabaseAsync(OwnPostgres postgres)
    {
        var witness = await HoldMailAsync(random.OneOf(cluster.Nodes));
        var crash = random.Next(2) == 0;
        log.Inject("database", crash ? "Crashing PostgreSQL" : "Stopping PostgreSQL");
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

        await random.PauseAsync(3, 15);
        cluster.Nodes.ToList().ForEach(node => node.Cable!.Resume());
        await postgres.StartAsync();
        var back = Stopwatch.StartNew();
        await witness.FirstMailAsync();
        log.Note($"The interrupted mail went out {back.Elapsed.TotalSeconds:0.0} s after its return");
    }

    /// <summary>Leaves the node with a job that it cannot finish, as the mail server hangs.</summary>
    private Task<Journey> HoldMailAsync(Node node)
    {
        cluster.Smtp.Relay.Hang();
        return traffic.AdmitAsync(node);
    }
}
