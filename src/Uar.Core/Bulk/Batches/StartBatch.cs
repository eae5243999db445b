using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

[Scoped]
public sealed class StartBatch(UarDb db, UnitOfWork work, Caller caller, BatchJournal journal, AuditLog audit, TimeProvider clock)
{
    /// <summary>Stores a batch and queues it. Rows that cannot be carried out are stored too, with the cause.</summary>
    /// <param name="makePlan">Asks for permission.</param>
    /// <param name="previewed">The fingerprint of the plan that the admin saw, if they saw one.</param>
    public Task<Batch> RunAsync(Func<Task<BatchPlan>> makePlan, string? previewed, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var plan = await makePlan();
            if (previewed is not null && previewed != plan.Fingerprint)
            {
                throw RefusalException.Conflict(
                    "The rows are no longer as they were in the preview, so nothing was started. Check them again.");
            }

            await AddAsync(plan, ct);
            return plan.Batch;
        },
        ct);

    /// <summary>Inside the caller's unit of work.</summary>
    internal async Task AddAsync(BatchPlan plan, CancellationToken ct)
    {
        var (batch, admin) = (db.Batches.Add(plan.Batch).Entity, await caller.PrincipalAsync(ct));
        (batch.CreatedBy, batch.CreatorId, batch.CreatorName) = (admin.Username, admin.DirectoryId, admin.Name);
        (batch.Channel, batch.CreatedAt) = (caller.Channel, clock.GetUtcNow());
        journal.Log(batch, "batch_created", $"{admin.Name} started the batch.{(plan.Rows.Count == 0 ? "" : $" Rows: {plan.Rows.Count}.")}");
        if (batch.Target.Kind == Kinds.Batch)
        {
            var facts = new { kind = batch.Title, batch.Description, rows = plan.Rows.Count, batch.TicketId, batch.AllOrNothing };
            audit.Record("batch.created", batch.Target, facts);
        }

        foreach (var row in plan.Rows)
        {
            await journal.AddAsync(batch, row, ct);
        }

        journal.Continue(batch);
    }
}
