using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Sync;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Api;

public sealed class InfrastructureSyncEndpoints : IEndpoints
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(25);

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin/settings/infrastructure-sync").WithTags("Portal: directory").RenameFields(("pageSize", "limit"));
        routes.MapGet("", ShowAsync).WithSummary("Show the latest sync, the history, or one sync with its rows");
        routes.MapPost("", StartAsync).Produces<SyncAnswer>()
            .WithSummary("Put campus accounts under grants, or only say what that would do");
    }

    private static async Task<SyncLookup> ShowAsync(
        string? action, string? syncId, int? limit, int? page, ViewSyncs syncs, CancellationToken ct)
    {
        switch (action ?? "status")
        {
            case "status":
                return new(await syncs.LatestAsync(dryRuns: null, ct) is { } latest ? PortalSync.Of(latest, syncs.AllRows(latest)) : null);
            case "history":
                var history = await syncs.HistoryAsync(dryRuns: null, new Paging(page, limit ?? 10), ct);
                return new(new { history = history.Items.Select(report => PortalSync.Of(report)), history.Total });
            case "details":
                var one = await syncs.OneAsync(UserText.Required(syncId, "syncId", 100, "Give the syncId."), ct);
                return new(new { sync = PortalSync.Of(one, syncs.AllRows(one)) });
            default:
                throw RefusalException.Invalid("action", "action must be status, history or details.");
        }
    }

    private static async Task<JsonHttpResult<SyncAnswer>> StartAsync(
        SyncBody body, StartSync start, AwaitBatches runner, ViewSyncs syncs, CancellationToken ct)
    {
        var order = new SyncOrder(body.DryRun ?? false, body.Reason ?? "Infrastructure sync", body.Until, body.DryRunId);
        var id = (await start.RunAsync(order, ct)).Id;
        await runner.RunAsync(id, Patience, ct);
        var report = await syncs.OneAsync(id, ct);
        var (run, by, told) = (report.Run, report.ByAction, PortalSync.Of(report));
        var counted = $"{(run.IsDryRun ? "Would adopt" : "Adopted")} {report.Adopted} of {run.Accounts} campus accounts.";
        var (status, message) = told.Status switch
        {
            "running" => (StatusCodes.Status202Accepted, "The sync goes on. Ask for it by its syncId."),
            "failed" => (StatusCodes.Status503ServiceUnavailable, $"The sync failed. {told.ErrorMessage}"),
            "partial" => (StatusCodes.Status200OK, $"{counted} Errors: {by[SyncAction.Failed]}."),
            _ => (StatusCodes.Status200OK, counted),
        };
        var stats = new SyncCounts(
            by.Values.Sum(), report.Adopted, report.NewVpnRecords, by[SyncAction.Unchanged], by[SyncAction.Skipped], by[SyncAction.Failed]);
        var records = syncs.AllRows(report).Select(row => new SyncRecord(
            row.Username, row.Email ?? "", row.Name, PortalSync.ActionOf(row, run),
            row.RequestId, row.VpnRecordId, PortalSync.NoteOf(row)));
        var outcome = new SyncOutcome(run.Id, told.Status, told.ErrorMessage, stats, records);
        return TypedResults.Json(new SyncAnswer(told.Status is "completed" or "running", message, outcome), statusCode: status);
    }

    private sealed record SyncBody(bool? DryRun, string? Reason, string? Until, string? DryRunId);

    private sealed record SyncLookup(object? Data, bool Success = true);

    private sealed record SyncCounts(
        int TotalADAccounts, int NewAccessRequests, int NewVPNAccounts, int SkippedDuplicates, int Skipped, int Errors);

    private sealed record SyncRecord(
        string AdUsername, string AdEmail, string AdDisplayName, string Action,
        string? AccessRequestId, string? VpnAccountId, string? ErrorMessage);

    private sealed record SyncOutcome(string SyncId, string Status, string? Error, SyncCounts Stats, IAsyncEnumerable<SyncRecord> Records);

    private sealed record SyncAnswer(bool Success, string Message, SyncOutcome Data);
}
