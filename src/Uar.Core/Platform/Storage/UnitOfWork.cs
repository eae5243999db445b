using System.Runtime.CompilerServices;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Npgsql;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Wolverine;
using Wolverine.EntityFrameworkCore;
using Wolverine.Runtime;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// One step, one transaction. The step reads and changes entities outside any transaction; its rows and jobs are then written
/// together. A step that loses a race, by a stale revision or a unique index, runs again on fresh data.
/// </summary>
[Scoped]
public sealed class UnitOfWork(UarDb db, IWolverineRuntime wolverine, DatabaseSettings database, ILogger<UnitOfWork> log)
{
    private const int MostTries = 25;
    private const int MostTriesForMany = 3;
    private const int MostJobsInOneMessage = 100;

    private readonly List<IJob> _jobs = [];
    private readonly List<Action> _afterCommit = [];
    private bool _running;

    /// <summary>The jobs that the step has queued so far.</summary>
    public IReadOnlyList<IJob> Jobs => _jobs;

    /// <summary>Set by work that concerns many people and that none of them is waiting for, such as a batch or the sweep.</summary>
    public bool IsBulk { get; set; }

    /// <summary>The stored job that this scope runs, when nothing is left to do after its handler.</summary>
    internal Envelope? RunningJob { get; set; }

    /// <summary>Queues a job, which is stored only if the step commits.</summary>
    public void Enqueue(IJob job) => _jobs.Add(job);

    /// <summary>Runs an action after the commit, such as updating a metric. A try that is refused or repeated does not run it.</summary>
    public void AfterCommit(Action count) => _afterCommit.Add(count);

    /// <summary>For a job's last step: its commit also takes the job off the queue, which saves a commit on PostgreSQL.</summary>
    public void FinishJob()
    {
        if (RunningJob is { } job && database.Kind == DatabaseKind.Postgres)
        {
            db.Append(FormattableStringFactory.Create($"DELETE FROM {Databases.JobTableOf(database)} WHERE id = {{0}}", job.Id));
            AfterCommit(() => job.Status = EnvelopeStatus.Handled);
        }
    }

    /// <param name="step">Must load the entities that it changes itself, as it may run more than once.</param>
    public Task<T> RunAsync<T>(Func<Task<T>> step, CancellationToken ct) => RunAsync(step, MostTries, ct);

    public Task RunAsync(Func<Task> step, CancellationToken ct) => RunAsync(
        async () =>
        {
            await step();
            return true;
        },
        ct);

    public Task RunAsync(Action step, CancellationToken ct) => RunAsync(
        () =>
        {
            step();
            return Task.FromResult(true);
        },
        ct);

    /// <summary>Runs a step for many items at once, for a caller that can also do them one by one.</summary>
    /// <returns>False when it failed, and nothing was saved.</returns>
    public async Task<bool> TryRunAsync(Func<Task> step, CancellationToken ct)
    {
        try
        {
            return await RunAsync(
                async () =>
                {
                    await step();
                    return true;
                },
                MostTriesForMany, ct);
        }
        catch (Exception error) when (!ct.IsCancellationRequested && !Databases.IsOutage(error))
        {
            // Two nodes that sweep at once lose races all the time. A real fault shows again for its item.
            log.LogDebug(error, "A step for many items failed, so each gets a step of its own");
            return false;
        }
    }

    /// <summary>Runs one step for all the items. If that fails, each gets a step of its own.</summary>
    public async Task RunTogetherAsync<T>(List<T> items, Func<List<T>, Task> step, CancellationToken ct)
    {
        foreach (var item in items.Count > 1 && await TryRunAsync(() => step(items), ct) ? [] : items)
        {
            await RunAsync(() => step([item]), ct);
        }
    }

    /// <summary>Runs a step to see what it would do. Nothing that it changes or queues is saved.</summary>
    public async Task<T> PreviewAsync<T>(Func<Task<T>> step)
    {
        if (_running)
        {
            throw new InvalidOperationException("A preview inside a step would drop that step's changes.");
        }

        try
        {
            Reset(running: true);
            return await step();
        }
        finally
        {
            Reset(running: false);
        }
    }

    /// <summary>
    /// Runs many steps in one open transaction, as an import does; <see cref="SavePartAsync"/> writes each part. It is not retried after a
    /// lost race, and the jobs of its steps are dropped.
    /// </summary>
    /// <param name="steps">Returns true to commit, and false to roll back.</param>
    public async Task RunInPartsAsync(Func<Task<bool>> steps, CancellationToken ct)
    {
        try
        {
            Reset(running: true);
            var transaction = await db.Database.BeginTransactionAsync(ct);
            if (db.Database.IsNpgsql())
            {
                // Reading the next part may take longer than the usual time-out for idle transactions.
                await db.Database.ExecuteSqlRawAsync("SET LOCAL idle_in_transaction_session_timeout = 0", ct);
            }

            var commit = await steps();
            await SavePartAsync(ct);
            await (commit ? transaction.CommitAsync(ct) : transaction.RollbackAsync(ct));
        }
        catch (Exception error) when (LostRace(error))
        {
            throw new RefusalException(
                RefusalKind.Conflict,
                "It clashed with another change, and nothing was kept. Run it again, if need be with the server stopped. "
                + $"({error.GetBaseException().Message})",
                error);
        }
        finally
        {
            Reset(running: false);
        }
    }

    public async Task SavePartAsync(CancellationToken ct)
    {
        TouchChanged();
        await db.SaveChangesAsync(ct);
        DropPart();
    }

    /// <summary>Forgets what has not been saved.</summary>
    public void DropPart()
    {
        db.Forget();
        _jobs.Clear();
        _afterCommit.Clear();
    }

    private static bool LostRace(Exception? error) => error switch
    {
        null or RefusalException or StepFailedException => false,
        DbUpdateConcurrencyException => true,
        PostgresException { SqlState: PostgresErrorCodes.UniqueViolation or PostgresErrorCodes.DeadlockDetected } => true,
        SqliteException { SqliteExtendedErrorCode: SQLitePCL.raw.SQLITE_CONSTRAINT_UNIQUE or SQLitePCL.raw.SQLITE_CONSTRAINT_PRIMARYKEY } =>
            true,
        _ => LostRace(error.InnerException),
    };

    private async Task<T> RunAsync<T>(Func<Task<T>> step, int mostTries, CancellationToken ct)
    {
        if (_running)
        {
            return await step();
        }

        for (var tries = 1; tries <= mostTries; tries++)
        {
            try
            {
                Reset(running: true);
                var result = await TakeAsync(step, ct);
                await CommitAsync(ct);
                return result;
            }
            catch (Exception error) when (LostRace(error))
            {
                continue;
            }
            finally
            {
                Reset(running: false);
            }
        }

        throw new OutageException("The database", $"a change lost {mostTries} races in a row");
    }

    private async Task<T> TakeAsync<T>(Func<Task<T>> step, CancellationToken ct)
    {
        try
        {
            return await step();
        }
        catch (CountedRefusalException)
        {
            await CommitAsync(ct);
            throw;
        }
    }

    /// <summary>Raises the revision of each changed row. This runs change detection, so the save that follows can skip it.</summary>
    private void TouchChanged()
    {
        foreach (var entry in db.ChangeTracker.Entries<Revised>().Where(entry => entry.State == EntityState.Modified))
        {
            entry.Property(row => row.Revision).CurrentValue++;
        }
    }

    private async Task CommitAsync(CancellationToken ct)
    {
        TouchChanged();
        db.ChangeTracker.AutoDetectChangesEnabled = false;
        var outbox = new DbContextOutbox<UarDb>(wolverine, db, []);
        foreach (var (queue, message) in Messages())
        {
            await outbox.EndpointFor(Queues.AddressOf(queue)).SendAsync(message with { IsBulk = IsBulk });
        }

        // Last chance to cancel: a client that disconnects must not stop us between the commit and sending its jobs to the queues.
        ct.ThrowIfCancellationRequested();
        await outbox.SaveChangesAndFlushMessagesAsync(CancellationToken.None);
        _afterCommit.ForEach(count => count());
    }

    private IEnumerable<(string Queue, QueuedJob Message)> Messages() =>
        from job in _jobs.Index()
        let queue = IsBulk && job.Item.CanWait ? Queues.ForBulk(job.Item.Queue) : job.Item.Queue
        group job.Item by (Queue: queue, Company: job.Item.IsBatchable ? job.Item.GetType() : (object)job.Index) into alike
        from jobs in alike.Chunk(MostJobsInOneMessage)
        let place = IsBulk && jobs is [{ CanWait: false }, _, ..] ? Queues.ForRemovals(alike.Key.Queue) : alike.Key.Queue
        select (place, jobs is [var only] ? only as QueuedJob ?? QueuedJob.Of(only) : QueuedJob.OfList(jobs, place));

    private void Reset(bool running)
    {
        _running = running;
        _jobs.Clear();
        _afterCommit.Clear();
        db.Database.CurrentTransaction?.Dispose();
        db.Forget();
        db.ChangeTracker.AutoDetectChangesEnabled = true;
    }
}
