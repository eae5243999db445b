using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Bulk.Batches;

internal static class BatchQueries
{
    /// <summary>The batch's rows in one state, in the order in which they are carried out.</summary>
    public static IQueryable<BatchRow> RowsOf(this UarDb db, Batch batch, BatchRowState state) =>
        db.BatchRows.Where(row => row.BatchId == batch.Id && row.State == state).OrderBy(row => row.Stage).ThenBy(row => row.Number);

    /// <summary>The rows whose wait is over: the second admin has answered, or every target has confirmed or refused the change.</summary>
    public static IQueryable<BatchRow> WhoseWaitIsOver(this UarDb db, IQueryable<BatchRow> rows) => rows.Where(row => row.State == BatchRowState.Held
        ? !row.RequestIds.Any(id => db.HeldGrants.Any(held => held.RequestId == id))
        : (row.State == BatchRowState.Undoing && row.MadeId != null) || !db.Assignments.Any(each =>
            each.PersonId == row.PersonId && each.State == AssignmentState.Pending && (each.Target == row.AwaitedTarget
                || (row.AwaitedTarget == null && each.Sources.Any(source => row.RequestIds.Contains(source.RequestId))))));

    /// <summary>The leading rows that share the first row's kind and stage, up to that kind's limit for one step.</summary>
    public static List<BatchRow> FirstAlike(this List<BatchRow> rows, BatchKinds kinds) =>
        rows is [var first, ..]
            ? [.. rows.TakeWhile(row => row.GetType() == first.GetType() && row.Stage == first.Stage).Take(kinds.Of(first).RowsAtATime)]
            : [];
}
