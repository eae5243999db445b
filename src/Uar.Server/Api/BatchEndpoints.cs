using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Members;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Server.Api;

public sealed class BatchEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/batches").WithTags("Batches");
        routes.MapGet("", ListAsync).WithSummary("List the batches of every kind, newest first");
        routes.MapGet("/{id}", ShowAsync).WithSummary("Show how far a batch is")
            .WithDescription(
                "A row counts as done once every target has shown its change. The status ends as completed, also when rows failed.");
        routes.MapGet("/{id}/rows", RowsAsync).WithSummary("List a batch's rows");
        routes.MapGet("/{id}/results.csv", ExportAsync).WithSummary("Download the result of each row");
        routes.MapPost("/{id}/stop", StopAsync).WithSummary("Begin no further row, and keep what is done");
        routes.MapPost("/{id}/undo", UndoAsync).WithSummary("Stop a batch, and take back what it did");

        var orders = api.MapGroup("/resources").WithTags("Batches").WithMetadata(new RequestSizeLimitAttribute(RosterFile.MostBytes));
        orders.MapPost("/{key}/members", AddMembersAsync).WithSummary("Give a resource to a list of people")
            .WithDescription(
                "An address without an account gets one. With replace, people whom earlier lists gave it and this one omits lose it.");
        orders.MapPost("/{key}/members/preview", PreviewMembersAsync).WithSummary("Say what that would do, and change nothing");
        orders.MapPost("/{key}/adopt", AdoptAsync).WithSummary("Give a grant to everyone who is in a resource's groups today");
        orders.MapPost("/from-groups", AddResourcesAsync).WithSummary("Make a resource of each of many groups");
    }

    private static async Task<Paged<ListedBatch>> ListAsync(
        string? search, string? kind, [AsParameters] Paging paging, ViewBatches batches, CancellationToken ct) =>
        (await batches.ListAsync(new BatchFilter(search, Kind: kind), paging, ct)).Select(batch =>
            new ListedBatch(batch.Id, batch.Title, batch.Description, StatusOf(batch), batch.Total, batch.CreatedBy, batch.CreatedAt));

    private static async Task<BatchView> ShowAsync(string id, ViewBatches batches, CancellationToken ct)
    {
        var progress = await batches.ProgressAsync(id, ct);
        var batch = progress.Batch;
        return new BatchView(
            batch.Id, batch.Title, batch.Description, StatusOf(batch), batch.Total,
            progress.Count(BatchRowState.Done, BatchRowState.Unchanged),
            batch.Failed, progress.Count(BatchRowState.Skipped), batch.Problem, batch.CreatedBy, batch.CreatedAt, batch.CompletedAt);
    }

    private static async Task<Paged<BatchRowView>> RowsAsync(
        string id, string? state, string? search, [AsParameters] Paging paging, ViewBatches batches, CancellationToken ct) =>
        (await batches.RowsAsync(id, UserText.Named<BatchRowState>(state, "state"), search, paging, ct)).Select(BatchRowView.Of);

    private static async Task<PushStreamHttpResult> ExportAsync(string id, ExportBatch export, CancellationToken ct) =>
        (await export.RunAsync(id, ct)).AsDownload();

    private static async Task<Accepted<AcceptedBatch>> StopAsync(string id, ReasonBody? body, CancelBatch cancel, CancellationToken ct)
    {
        await cancel.StopAsync(id, body?.Reason, ct);
        return Started(id);
    }

    private static async Task<Accepted<AcceptedBatch>> UndoAsync(string id, ReasonBody? body, CancelBatch cancel, CancellationToken ct)
    {
        await cancel.UndoAsync(id, body?.Reason, evenIfCompleted: true, ct);
        return Started(id);
    }

    private static async Task<Accepted<AcceptedBatch>> AddMembersAsync(
        string key, MembersBody body, PlanMembers plan, StartBatch start, CancellationToken ct) =>
        Started((await start.RunAsync(() => plan.RunAsync(body.ToOrder(key, body.Previewed is not null), ct), body.Previewed, ct)).Id);

    private static async Task<BatchPreview> PreviewMembersAsync(string key, MembersBody body, PlanMembers plan, CancellationToken ct)
    {
        var planned = await plan.RunAsync(body.ToOrder(key, isPreviewed: true), ct);
        return new BatchPreview(planned.Fingerprint, planned.Remarks, planned.Rows.Select(BatchRowView.Of));
    }

    private static async Task<Accepted<AcceptedBatch>> AdoptAsync(
        string key, GroupAdoptionBody body, PlanAdoption plan, StartBatch start, CancellationToken ct) =>
        Started((await start.RunAsync(() => plan.RunAsync(key, body.Until, body.Reason, ct), previewed: null, ct)).Id);

    private static async Task<Accepted<AcceptedBatch>> AddResourcesAsync(
        ResourceOrder body, PlanResources plan, StartBatch start, CancellationToken ct) =>
        Started((await start.RunAsync(() => plan.RunAsync(body, ct), previewed: null, ct)).Id);

    private static Accepted<AcceptedBatch> Started(string id) => TypedResults.Accepted($"/api/batches/{id}", new AcceptedBatch(id));

    private static string StatusOf(Batch batch) => batch.State switch
    {
        BatchState.Planning or BatchState.Confirming => "running",
        BatchState.Partial or BatchState.Failed => "completed",
        BatchState.Cancelled => "undone",
        var state => state.ToString().ToLowerInvariant(),
    };

    /// <param name="People">Usernames and addresses.</param>
    /// <param name="Previewed">The preview's fingerprint. With it, nothing starts unless the rows come out the same.</param>
    private sealed record MembersBody(
        RowList<string?>? People, string? Reason, string? Until = null, bool Replace = false, bool Notify = false, string? Previewed = null)
    {
        public MemberOrder ToOrder(string key, bool isPreviewed) =>
            new(key, [.. (People ?? []).Select((text, index) => MemberOrder.EntryOf(index + 1, text))], Until, Reason)
            {
                Replaces = Replace,
                Notifies = Notify,
                IsPreviewed = isPreviewed,
            };
    }

    private sealed record GroupAdoptionBody(string? Reason, string? Until = null);

    private sealed record ReasonBody(string? Reason = null);

    private sealed record AcceptedBatch(string BatchId);

    private sealed record BatchPreview(string Fingerprint, IReadOnlyList<string> Remarks, IEnumerable<BatchRowView> Rows);

    private sealed record ListedBatch(
        string Id, string Title, string Description, string Status, int Total, string CreatedBy, DateTimeOffset CreatedAt);

    /// <param name="Done">Also counts the rows that were so already.</param>
    private sealed record BatchView(
        string Id,
        string Title,
        string Description,
        string Status,
        int Total,
        int Done,
        int Failed,
        int Skipped,
        string? Problem,
        string CreatedBy,
        DateTimeOffset CreatedAt,
        DateTimeOffset? CompletedAt);

    private sealed record BatchRowView(
        int Number,
        string Change,
        BatchRowState State,
        string Username,
        string Name,
        string? Email,
        string? Resource,
        DateTimeOffset? Until,
        string? Error,
        string? Note,
        string? RequestId)
    {
        public static BatchRowView Of(BatchRow row) => new(
            row.Number, row.Change, row.State, row.Username, row.Name, row.Email, row.ResourceKey, row.Until, row.Error, row.Note,
            row.RequestId);
    }
}
