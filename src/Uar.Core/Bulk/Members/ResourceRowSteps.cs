using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Grants;

namespace Uar.Core.Bulk.Members;

/// <summary>Makes a resource of a group, and where the batch adopts, adds a row for each of its members.</summary>
internal sealed class ResourceRowSteps(
    UarDb db, SaveResource save, DeleteResource delete, DirectGrants grants,
    PlanAdoption adoption, BatchJournal journal) : RowSteps<ResourceRow>
{
    /// <summary>One row per step, because each group may have thousands of members.</summary>
    public override int RowsAtATime => 1;

    public static ResourceChanges ChangesOf(ResourceBatch batch) =>
        new(Workflow: batch.Workflow, Approvers: batch.Approvers, LongestDuration: batch.LongestDuration);

    protected override async Task<BatchRowState> ApplyAsync(ResourceRow row, Principal admin, CancellationToken ct)
    {
        var batch = (ResourceBatch)row.Batch;
        row.MadeId = (await save.SaveAsync(key: null,
            ChangesOf(batch) with { Key = row.ResourceKey, Name = row.Name, Groups = [row.GroupDn] }, ct)).Key;
        if (batch.Adopts)
        {
            var given = await grants.CheckAsync(new DirectOrder(row.MadeId, DirectOrder.Typed(batch.Until), Reason: ""), ct);
            foreach (var member in await adoption.RowsAsync(given, batch.Until, admin, batch.Total + 1, ct))
            {
                await journal.AddAsync(batch, member, ct);
            }
        }

        return BatchRowState.Done;
    }

    protected override async Task<string?> TakeBackAsync(ResourceRow row, Principal admin, CancellationToken ct) =>
        await db.Resources.FindAsync([row.MadeId], ct) is { } resource && !await delete.DeleteAsync(resource, ct)
            ? "Requests name the resource, so it is retired and not deleted."
            : null;
}
