using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

[Scoped]
public sealed class StartBatch(
    UarDb db, UnitOfWork work, Gate gate, Caller caller, BatchPlanner planner, BatchJournal journal, AuditLog audit, TimeProvider clock)
{
    /// <summary>Changes nothing.</summary>
    public async Task<BatchPlan> PreviewAsync(BatchOrder order, CancellationToken ct) =>
        await planner.PlanAsync(order, await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Batch), ct), ct);

    /// <summary>Stores the batch and queues it. Rows that cannot be made are stored as failed.</summary>
    /// <param name="previewed">The fingerprint of the plan that the admin saw, if they saw one.</param>
    public Task<AccountBatch> RunAsync(BatchOrder order, string? previewed, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Batch), ct);
            var plan = await planner.PlanAsync(order, admin, ct);
            if (previewed is not null && previewed != plan.Fingerprint)
            {
                throw RefusalException.Conflict("The rows are no longer as they were in the preview, so nothing was started. Check them again.");
            }

            var batch = db.Batches.Add(NewBatch(plan, admin)).Entity;
            journal.Log(batch, "batch_created", $"{admin.Name} started the batch. Rows: {batch.Total}.");
            audit.Record("batch.created", batch.Target, new { batch.Description, rows = batch.Total, batch.TicketId, batch.AllOrNothing });
            foreach (var row in plan.Rows)
            {
                Add(batch, row);
            }

            journal.Continue(batch);
            return batch;
        },
        ct);

    private AccountBatch NewBatch(BatchPlan plan, Principal admin) => new()
    {
        Description = plan.Description,
        SearchText = $"{plan.Description}\n{admin.Username}".ToLowerInvariant(),
        AllOrNothing = plan.AllOrNothing,
        TicketId = plan.TicketId,
        CreatedBy = admin.Username,
        CreatorId = admin.DirectoryId,
        CreatorName = admin.Name,
        Channel = caller.Channel,
        Total = plan.Rows.Count,
        CreatedAt = clock.GetUtcNow(),
        UpdatedAt = clock.GetUtcNow(),
    };

    private void Add(AccountBatch batch, BatchRow row)
    {
        row.BatchId = batch.Id;
        if (row.Error is { } error)
        {
            journal.Fail(batch, row, error, leftSomething: false);
        }
        else
        {
            (row.ClaimedUsername, row.ClaimedEmail) = (row.Username, row.Kind == BatchRowKind.Directory ? row.Email : null);
        }

        db.BatchRows.Add(row);
    }
}
