using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

/// <summary>Faults of a second or two in the target, the directory, Redis and mail. Those of different parts overlap.</summary>
internal sealed class BriefFaults(Cluster cluster, FaultLog log, Random random)
{
    private const int FaultsInARow = 3;

    private static readonly TimeSpan LongestWaitForStep = TimeSpan.FromSeconds(4);

    // The sizes are about what each server answers in one job, so that a cut can fall anywhere in it.
    private readonly Part _target = new("target", cluster.Target.Relay, answerBytes: 600, log, random.Fork());
    private readonly Part _directory = new("directory", cluster.Domain.Relay, answerBytes: 4000, log, random.Fork());
    private readonly Part _mail = new("mail", cluster.Smtp.Relay, answerBytes: 250, log, random.Fork());
    private readonly Random _redisRandom = random.Fork();

    public Task EverywhereAsync() => BesideAsync(() => InARowAsync(() => _mail.BreakAsync()));

    /// <summary>Leaves mail alone, as the faults of nodes use it to hold a job and to time the takeover.</summary>
    public Task BesideAsync(Func<Task> fault) => Task.WhenAll(
        fault(), InARowAsync(() => _target.BreakAsync()), InARowAsync(() => _directory.BreakAsync()), InARowAsync(RestartRedisAsync));

    /// <summary>Takes a step that changes the target while the target is broken, so that the fault meets work.</summary>
    public async Task WithTargetBrokenAsync(Func<Task> step)
    {
        var taken = Task.CompletedTask;

        // Another fault may hold the step up for long, and the target must not stay away for all that time.
        await _target.BreakAsync(() => Task.WhenAny(taken = step(), Task.Delay(LongestWaitForStep)));
        await taken;
    }

    private static async Task InARowAsync(Func<Task> fault)
    {
        for (var done = 0; done < FaultsInARow; done++)
        {
            await fault();
        }
    }

    private async Task RestartRedisAsync()
    {
        log.Inject("Redis", "Restarting Redis");
        await cluster.Redis.StopAsync();
        await _redisRandom.PauseAsync(0.5, 2);
        cluster.Redis.Start();
        await _redisRandom.PauseAsync(1.5, 3);
    }

    /// <summary>A server behind a relay. It has one fault at a time, of each kind in turn, and time to work after each.</summary>
    private sealed class Part(string name, TcpRelay relay, int answerBytes, FaultLog log, Random random)
    {
        private readonly Lock _queue = new();
        private Task _last = Task.CompletedTask;
        private int _turn = random.Next(3);

        public Task BreakAsync(Func<Task>? meanwhile = null)
        {
            lock (_queue)
            {
                return _last = BreakAfterAsync(_last, meanwhile);
            }
        }

        private async Task BreakAfterAsync(Task earlier, Func<Task>? meanwhile)
        {
            await earlier.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            var bytes = random.Next(answerBytes);
            (string What, Action Begin, double MostSeconds) fault = (_turn++ % 3) switch
            {
                0 => ("refuses", relay.Stop, 2),
                1 => ("hangs", relay.Hang, 4),
                _ => ($"cuts its connections after {bytes} bytes", () => relay.BreakAfter(bytes), 2),
            };
            log.Inject(name, $"The {name} server {fault.What}");
            fault.Begin();
            await (meanwhile?.Invoke() ?? Task.CompletedTask);
            await random.PauseAsync(fault.MostSeconds / 2, fault.MostSeconds);
            relay.Resume();
            await random.PauseAsync(1.5, 3);
        }
    }
}
