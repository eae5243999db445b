namespace Uar.Tests.Server.Faults;

/// <summary>Takes away Redis, mail or the directory for some seconds, and checks how the site behaves meanwhile.</summary>
internal sealed class ServiceFaults(Cluster cluster, Traffic traffic, SharedState shared, FaultLog log, Random random)
{
    public async Task StopRedisAsync()
    {
        log.Inject("Redis", "Stopping Redis");
        await cluster.Redis.StopAsync();
        await shared.RequireOneLimitAsync([random.OneOf(cluster.Nodes)]);
        await random.PauseAsync(1, 3);
        cluster.Redis.Start();
    }

    public async Task StopMailAsync()
    {
        log.Inject("mail", "Stopping mail");
        cluster.Smtp.Stop();
        await random.PauseAsync(2, 5);
        cluster.Smtp.Start();
    }

    public async Task BreakDirectoryAsync()
    {
        const int Callers = 80;
        var (relay, node) = (cluster.Domain.Relay, random.OneOf(cluster.Nodes));
        log.Inject("directory", "The directory refuses");
        relay.Stop();
        (await cluster.Staff.GetAsync($"{node.Url}/api/tasks")).Expect(503);
        await random.PauseAsync(1, 3);
        relay.Resume();
        (await Cluster.InsistAsync(() => cluster.Staff.GetAsync($"{node.Url}/api/tasks"))).Expect(200);

        log.Inject("directory", "The directory hangs");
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
        log.Note($"{Callers} callers took the node from {before} threads to {most}");
        Assert.True(most - before < Callers / 2, $"{Callers} callers cost {most - before} threads.");
        relay.Resume();
    }

    private async Task VisitAsStrangerAsync(Node node)
    {
        foreach (var page in new[] { "/", "/request/internal", "/login", "/readyz" })
        {
            (await Cluster.InsistAsync(() => cluster.Stranger.GetAsync(node.Url + page))).Expect(200);
        }

        await (await traffic.AdmitAsync(node)).FirstMailAsync();
    }
}
