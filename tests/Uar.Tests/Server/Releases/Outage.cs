using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Migrations.Upgrades;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

/// <summary>Makes chosen kinds of job fail, so that the jobs which the product has queued are still there when the site is saved.</summary>
internal sealed class Outage(TestSite site)
{
    /// <summary>For each kind that is being held back, how many more jobs may run first.</summary>
    private readonly ConcurrentDictionary<string, int> _passes = new();

    /// <summary>Every kind that this build has a handler for, apart from those that only an upgrade leaves or queues.</summary>
    public HashSet<string> Kinds { get; } = [];

    private string JobTable => Databases.JobTableOf(site.Services.GetRequiredService<DatabaseSettings>());

    /// <summary>
    /// Wolverine goes by the real clock. A job fails once, and its retry is due in 1970, and so on any day that it may be restored on.
    /// This site does not look for retries before it is saved.
    /// </summary>
    public SiteSetup Prepare(SiteSetup setup) => setup with
    {
        Queues = new() { RetryDelays = [DateTimeOffset.UnixEpoch - DateTimeOffset.UtcNow], PollInterval = TimeSpan.FromHours(1) },
        Services = setup.Services + WrapHandlers,
    };

    /// <summary>Uses the product while these kinds of job fail, and makes sure that one of each is left in the queue.</summary>
    /// <param name="after">How many jobs of each kind run before that, to leave their work half done.</param>
    public async Task HoldAsync(string[] kinds, Func<Task> use, int after = 0)
    {
        await SettleAsync();
        var before = await QueuedAsync();
        Array.ForEach(kinds, kind => _passes[kind] = after);
        await use();
        await SettleAsync();
        _passes.Clear();
        var queued = await QueuedAsync();
        Assert.DoesNotContain(kinds, kind => queued.GetValueOrDefault(kind) == before.GetValueOrDefault(kind));
    }

    /// <summary>The sweep queues a timer or a renewal only when it has failed at it. This makes it fail.</summary>
    public async Task AdvanceWhileHistoryIsBrokenAsync(string duration)
    {
        await using var broken = await BrokenTable.StartAsync(site, site.Setup.Database, "History");
        await site.AdvanceAsync(duration);
    }

    /// <summary>Returns when every job has either run or been held back.</summary>
    public Task SettleAsync() => site.WaitUntilAsync(async () => (await JobsAsync("Incoming")).Count == 0, "no job is running");

    /// <summary>How many jobs of each kind wait for their retry.</summary>
    public async Task<SortedDictionary<string, int>> QueuedAsync() => new((await JobsAsync("Scheduled")).CountBy(KindOf).ToDictionary());

    /// <summary>Also clears Wolverine's notes of finished jobs, which are bulky, and of its starts, which name the data folder.</summary>
    public async Task StopSiteAsync()
    {
        var tidy = $"DELETE FROM {JobTable} WHERE status = 'Handled'; DELETE FROM {JobTable.Replace("incoming_envelopes", "node_records")}";
        await site.StopAsync();
        await using var db = site.OpenDb();
        await db.Database.ExecuteSqlRawAsync(tidy);
    }

    /// <summary>A stored message is Wolverine's headers, followed by the job as JSON.</summary>
    private static string KindOf(byte[] message) => JsonNode.Parse(message.AsSpan(message.AsSpan().IndexOf("{\"id\":"u8)))!.Text("name");

    private Task<List<byte[]>> JobsAsync(string status)
    {
        var query = $"SELECT body FROM {JobTable} WHERE status = '{status}'";
        return site.DbAsync(db => db.Database.SqlQueryRaw<byte[]>(query).ToListAsync());
    }

    private void WrapHandlers(IServiceCollection services)
    {
        foreach (var real in services.Where(service => service.ServiceType == typeof(IJobHandler)).ToList())
        {
            if (real.KeyedImplementationType!.Namespace != typeof(FinishUpgrade).Namespace)
            {
                Kinds.Add((string)real.ServiceKey!);
            }

            services.AddKeyedScoped<IJobHandler>(real.ServiceKey, (provider, _) =>
                new Handler(this, (IJobHandler)ActivatorUtilities.CreateInstance(provider, real.KeyedImplementationType!)));
        }
    }

    private bool Holds(string kind) => _passes.ContainsKey(kind) && _passes.AddOrUpdate(kind, 0, (_, left) => left - 1) < 0;

    private sealed class Handler(Outage outage, IJobHandler real) : IJobHandler
    {
        public Task RunAsync(QueuedJob job, CancellationToken ct) =>
            outage.Holds(job.Name) ? throw new OutageException("Everything outside", "it is switched off") : real.RunAsync(job, ct);

        public IReadOnlyList<IJob> Unpack(QueuedJob list) => real.Unpack(list);

        public Task<IEnumerable<IJob>> RunTogetherAsync(IReadOnlyList<IJob> jobs, CancellationToken ct) =>
            Task.FromResult<IEnumerable<IJob>>(jobs);

        public Task<FailedJob?> GiveUpAsync(QueuedJob job, Exception error, CancellationToken ct) => real.GiveUpAsync(job, error, ct);
    }
}
