using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Api;

public sealed class BatchEndpoints : IEndpoints
{
    internal const string Tag = "Portal: batch accounts";

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin/batch-accounts").WithTags(Tag).RenameFields(("pageSize", "limit"));
        routes.MapGet("", ListAsync).WithSummary("List batches, newest first");
        routes.MapGet("/{id}", ShowAsync).WithSummary("Show a batch with its rows and its log");
        routes.MapGet("/{id}/results.csv", ExportAsync).WithSummary("Download the result of each row");
        routes.MapDelete("/{id}/cancel", CancelAsync).RefuseAsInvalid(RefusalKind.Conflict)
            .WithSummary("Stop a batch and undo it. One that completed without a failure needs undo=true");
        routes.MapGet("/cleanup", CountStalledAsync).WithSummary("Count the batches that have stalled");
        routes.MapPost("/cleanup", ResumeAsync).WithSummary("Resume the batches that have stalled");
    }

    private static async Task<BatchList> ListAsync(string? search, int? page, int? limit, ViewAccountBatches batches, CancellationToken ct)
    {
        var (found, size) = (await batches.ListAsync(search, new Paging(page, limit), ct), limit ?? Paging.DefaultSize);
        return new([.. found.Items.Select(PortalBatch.Of)], new BatchPages(page ?? 1, size, found.Total, (found.Total + size - 1) / size));
    }

    private static async Task<OneBatch> ShowAsync(string id, ViewAccountBatches batches, CancellationToken ct) =>
        new(PortalBatch.Of(await batches.WholeAsync(id, ct)));

    private static async Task<PushStreamHttpResult> ExportAsync(string id, ExportBatch export, CancellationToken ct) =>
        (await export.RunAsync(id, ct)).AsDownload();

    private static async Task<CancelledBatch> CancelAsync(
        string id, bool? undo, string? reason, CancelBatch cancel, ViewAccountBatches batches, AwaitBatches runner, CancellationToken ct)
    {
        await cancel.UndoAsync((await batches.OpenAsync(id, ct)).Id, reason, evenIfCompleted: undo == true, ct);
        await runner.RunAsync(id, ct);
        var whole = await batches.WholeAsync(id, ct);
        var kept = whole.RowsIn(BatchRowState.Kept).Select(row => new KeptBatchAccount(row.Username, row.Note)).ToList();
        var undone = whole.RowsIn(BatchRowState.Undone).Count();
        var message = whole.Batch.IsBusy ? "The batch is being undone. Ask for it again to see how far that is."
            : kept.Count > 0 ? $"The batch is cancelled and its access has ended. Not deleted: {kept.Count}."
            : "The batch is cancelled and undone.";
        return new(Success: true, message, PortalBatch.Of(whole), new BatchRollback(undone + kept.Count, undone, kept.Count, kept));
    }

    private static async Task<StalledBatches> CountStalledAsync(ResumeBatches stalled, CancellationToken ct) =>
        ReplyOf(await stalled.CountAsync(ct));

    private static async Task<StalledBatches> ResumeAsync(ResumeBatches stalled, CancellationToken ct) =>
        ReplyOf(await stalled.RunAsync(ct));

    private static StalledBatches ReplyOf(StalledWork work) =>
        new(Success: true, new StalledCount(work.Rows), new StalledCount(work.Batches));

    private sealed record BatchList(IReadOnlyList<PortalBatch> Batches, BatchPages Pagination);

    private sealed record BatchPages(int Page, int Limit, int Total, int TotalPages);

    private sealed record OneBatch(PortalBatch Batch);

    private sealed record CancelledBatch(bool Success, string Message, PortalBatch Batch, BatchRollback Rollback);

    private sealed record BatchRollback(int Total, int Successful, int Failed, IReadOnlyList<KeptBatchAccount> FailedAccounts);

    private sealed record KeptBatchAccount(string Username, string? Error);

    private sealed record StalledBatches(bool Success, StalledCount ItemResult, StalledCount BatchResult);

    private sealed record StalledCount(int Count);
}
