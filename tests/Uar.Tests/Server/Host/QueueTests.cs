using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Tests.Support;
using Wolverine;
using Wolverine.Runtime;

namespace Uar.Tests.Server.Host;

public sealed class QueueTests
{
    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task A_job_outlives_an_outage_and_a_restart_and_a_failed_step_leaves_none(DatabaseKind database)
    {
        var listener = new Listener();
        await using var site = await TestSite.StartAsync(new SiteSetup
        {
            Database = database,
            Services = services => services.AddKeyedSingleton<IJobHandler>(JobNameAttribute.Of(typeof(Ping)), listener),
        });

        await Assert.ThrowsAsync<StepFailedException>(() => EnqueueAsync(site, "undone", () => throw new StepFailedException("No.")));
        await EnqueueAsync(site, "kept", () => Task.CompletedTask);
        await site.WaitUntilAsync(() => Task.FromResult(listener.Tries >= 6), "tries past the last pause");
        await site.StopAsync();
        listener.IsUp = true;
        await site.RestartAsync();

        await site.WaitUntilAsync(() => Task.FromResult(!listener.Heard.IsEmpty), "the job to get through");
        Assert.Equal(["kept"], listener.Heard);
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task A_job_that_its_living_node_has_lost_is_run_again(DatabaseKind database)
    {
        var listener = new Listener();
        await using var site = await TestSite.StartAsync(new SiteSetup
        {
            Database = database,
            Queues = new SiteSetup().Queues with { RetryDelays = [TimeSpan.FromHours(1)] },
            Services = services => services.AddKeyedSingleton<IJobHandler>(JobNameAttribute.Of(typeof(Ping)), listener),
        });
        await EnqueueAsync(site, "lost", () => Task.CompletedTask);

        // After its first try the job is in no queue. This leaves its row as a commit does whose answer was lost.
        var lose = $"""
            UPDATE {Databases.JobTableOf(site.Services.GetRequiredService<DatabaseSettings>())}
            SET status = 'Incoming', timestamp = '2020-01-01 00:00:00',
                owner_id = {site.Services.GetRequiredService<IWolverineRuntime>().DurabilitySettings.AssignedNodeNumber}
            WHERE status = 'Scheduled'
            """;
        await Eventually.TrueAsync(() => listener.Tries > 0);
        listener.IsUp = true;
        await Eventually.TrueAsync(async () => await site.DbAsync(db => db.Database.ExecuteSqlRawAsync(lose)) > 0);

        await Eventually.TrueAsync(() => listener.Heard.Contains("lost"));
    }

    [Fact]
    public async Task The_waits_before_a_dead_nodes_jobs_move_add_up_to_less_than_30_seconds()
    {
        await using var site = await TestSite.StartAsync(new SiteSetup { Database = DatabaseKind.Postgres, Queues = new QueueSettings() });
        var settings = site.Services.GetRequiredService<IWolverineRuntime>().DurabilitySettings;

        // Each at its longest, and one after the other: the node is seen dead, and its jobs are freed and then picked up.
        var noticed = settings.StaleNodeTimeout + (settings.HealthCheckPollingTime * (settings.StaleNodeEjectionThreshold + 1));
        var freed = settings.CheckAssignmentPeriod + settings.NodeReassignmentPollingTime + settings.OrphanedMessageSweepPollingTime;
        var longest = noticed + freed + settings.ScheduledJobPollingTime;

        Assert.Equal(DurabilityMode.Balanced, settings.Mode);
        Assert.True(longest < TimeSpan.FromSeconds(30), $"A dead node's jobs may wait {longest.TotalSeconds} seconds.");
    }

    private static Task EnqueueAsync(TestSite site, string text, Func<Task> rest) => site.InScopeAsync(services =>
    {
        var work = services.GetRequiredService<UnitOfWork>();
        return work.RunAsync(
            () =>
            {
                work.Enqueue(new Ping(text));
                return rest();
            },
            CancellationToken.None);
    });

    [JobName("test.ping")]
    private sealed record Ping(string Text, string Queue = Queues.Mail, string? RequestId = null) : IJob;

    private sealed class Listener : JobHandler<Ping>
    {
        public bool IsUp { get; set; }

        public int Tries { get; private set; }

        public ConcurrentQueue<string> Heard { get; } = new();

        protected override Task RunAsync(Ping job, CancellationToken ct)
        {
            var isUp = IsUp;
            Tries++;
            Heard.Enqueue(isUp ? job.Text : throw new OutageException("The listener", "it is switched off"));
            return Task.CompletedTask;
        }

        protected override Task<FailedJob?> GiveUpAsync(Ping job, Exception error, CancellationToken ct) =>
            Task.FromResult<FailedJob?>(new FailedJob("Ping"));
    }
}
