using Uar.Core.Platform.Authorization;

namespace Uar.Core.Bulk.Batches;

/// <summary>
/// What is particular to one kind of batch as a whole. Unless it says otherwise, each method works inside a unit of work.
/// </summary>
internal class BatchSteps
{
    public virtual bool Handles(Batch batch) => false;

    /// <summary>For a batch that is planning: finds its rows, or some more of them. It makes its own units of work.</summary>
    public virtual Task PlanAsync(RunBatch job, CancellationToken ct) => Task.CompletedTask;

    /// <returns>Why the batch must stop before its next rows; null when it may go on.</returns>
    public virtual Task<string?> ObjectionAsync(Batch batch, CancellationToken ct) => Task.FromResult<string?>(null);

    public virtual Task RequireMayStopAsync(Batch batch, Principal admin, CancellationToken ct) => Task.CompletedTask;

    /// <summary>Queues the mails about the batch's rows. Runs last, so that nobody is told of a batch that is undone halfway.</summary>
    /// <returns>True when more mails are left to queue.</returns>
    public virtual Task<bool> TellAsync(Batch batch, Principal admin, CancellationToken ct) => Task.FromResult(false);

    /// <summary>Called each time that no row has a step to take: the batch has ended, or it waits.</summary>
    public virtual Task EndAsync(Batch batch, CancellationToken ct) => Task.CompletedTask;
}
