using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Portal.Api;

public sealed class VpnAccountEndpoints : IEndpoints
{
    private const int DefaultLimit = 100;
    private const int LogEntriesShown = 10;

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin/vpn-accounts").WithTags("Portal: VPN")
            .RenameFields(("portal", "portalType"), ("until", "expiresAt"), ("ids", "accountIds"), ("directoryUsername", "adUsername"));
        routes.MapGet("", ListAsync).WithSummary("List the VPN records, newest first");
        routes.MapGet("/export.csv", ExportAsync).WithSummary("Download the VPN records that match")
            .Produces(StatusCodes.Status200OK, contentType: CsvFile.ContentType);
        routes.MapPost("", AddAsync).WithSummary("Add a pending VPN record");
        routes.MapPatch("/bulk-status", ChangeManyAsync).WithSummary("Put several VPN records in one state");
        routes.MapGet("/{id}", ShowAsync).WithSummary("Show a VPN record with its latest changes");
        routes.MapPatch("/{id}", EditAsync).WithSummary("Change a VPN record's name, address, notes or end");
        routes.MapDelete("/{id}", DisableAsync).WithSummary("Disable a VPN record");
        routes.MapPatch("/{id}/status", SetStateAsync).WithSummary("Change a VPN record's state");
        routes.MapGet("/{id}/comments", CommentsAsync).WithSummary("List a VPN record's comments, newest first");
        routes.MapPost("/{id}/comments", CommentAsync).WithSummary("Comment on a VPN record");
    }

    private static async Task<VpnAccountList> ListAsync(
        [AsParameters] VpnQuery query, int? page, int? limit, string? sortBy, string? sortOrder, ViewVpnRecords view, CancellationToken ct)
    {
        var size = Math.Clamp(limit ?? DefaultLimit, 1, Paging.LargestSize);
        var found = await view.ListAsync(query.ToFilter(), new Paging(page, size, sortBy, sortOrder), ct);
        return new VpnAccountList(
            [.. found.Items.Select(record => new PortalVpnAccount(record))],
            new VpnPages(page ?? 1, size, found.Total, (found.Total + size - 1) / size));
    }

    private static async Task<PushStreamHttpResult> ExportAsync(
        [AsParameters] VpnQuery query, ExportVpnRecords export, CancellationToken ct) =>
        (await export.RunAsync(query.ToFilter(), ct)).AsDownload();

    private static async Task<Created<PortalVpnAccount>> AddAsync(NewVpnAccountBody body, AddVpnRecord add, CancellationToken ct)
    {
        var wanted = new NewVpnRecord(body.Username ?? "", body.Name ?? "", body.Email, body.PortalType ?? "", body.ExpiresAt)
        {
            Notes = body.Notes,
        };
        return TypedResults.Created((string?)null, new PortalVpnAccount(await add.RunAsync(wanted, body.AdUsername, ct)));
    }

    private static async Task<VpnBulkResult> ChangeManyAsync(VpnBulkBody body, ChangeManyVpnRecords change, CancellationToken ct)
    {
        var state = PortalVpnAccount.StateOf(body.NewStatus, "newStatus");
        var outcomes = await change.RunAsync(body.AccountIds ?? [], state, ReasonOf(body.Reason), body.CreatedByFaculty, ct);
        var changed = outcomes.Where(outcome => outcome.SkippedBecause is null).Select(outcome => new ChangedVpnAccount(
            outcome.Record.Id, outcome.Record.Username, PortalVpnAccount.StatusOf(outcome.OldState),
            PortalVpnAccount.StatusOf(outcome.Record.State),
            outcome.Record.FacultyApproved)).ToList();
        var skipped = outcomes.Where(outcome => outcome.SkippedBecause is not null)
            .Select(outcome => new SkippedVpnAccount(outcome.Record.Id, outcome.Record.Username, outcome.SkippedBecause!)).ToList();
        return new VpnBulkResult(
            true, $"Changed {changed.Count} and skipped {skipped.Count}.", changed.Count, skipped.Count, changed, skipped);
    }

    private static async Task<VpnAccountWithLog> ShowAsync(string id, ViewVpnRecords view, CancellationToken ct) =>
        new((await view.ShowAsync(id, ct)).Record, (await view.LogAsync(id, new Paging(PageSize: LogEntriesShown), ct)).Items);

    private static async Task<PortalVpnAccount> EditAsync(string id, VpnAccountBody body, ChangeVpnRecord change, CancellationToken ct) =>
        new(await change.EditAsync(id, new VpnEdits(body.Name, body.Email, body.Notes, body.ExpiresAt, ReasonOf(body.Reason)), ct));

    private static async Task<PortalVpnAccount> DisableAsync(string id, string? reason, ChangeVpnRecord change, CancellationToken ct) =>
        new(await change.SetStateAsync(id, VpnState.Disabled, ReasonOf(reason), facultyApproved: null, ct));

    private static async Task<PortalVpnAccount> SetStateAsync(
        string id, VpnStatusBody body, ChangeVpnRecord change, CancellationToken ct) =>
        new(await change.SetStateAsync(
            id, PortalVpnAccount.StateOf(body.Status, "status"), ReasonOf(body.Reason), facultyApproved: null, ct));

    private static async Task<VpnCommentList> CommentsAsync(string id, int? page, ViewVpnRecords view, CancellationToken ct) =>
        new([.. (await view.CommentsAsync(id, new Paging(page, Paging.LargestSize), ct)).Items.Select(CommentOf)]);

    private static async Task<SavedVpnComment> CommentAsync(string id, VpnCommentBody body, ChangeVpnRecord change, CancellationToken ct) =>
        new(true, CommentOf(await change.CommentAsync(id, body.Comment, ct)));

    private static string ReasonOf(string? given) =>
        string.IsNullOrWhiteSpace(given) ? "Changed through the API, with no reason given" : given;

    private static VpnAccountComment CommentOf(VpnComment comment) =>
        new(comment.Id, comment.CreatedAt, comment.CreatedAt, comment.Text, comment.Author, comment.RecordId, Type: null);

    private sealed record VpnQuery(string? Search, string? Status, string? PortalType, bool? CreatedByFaculty)
    {
        public VpnFilter ToFilter() => new(
            Search, Status is null or "" or "all" ? null : PortalVpnAccount.StateOf(Status, "status"),
            PortalType == "all" ? null : PortalType,
            CreatedByFaculty);
    }

    private sealed record NewVpnAccountBody(
        string? Username, string? Name, string? Email, string? PortalType,
        string? ExpiresAt = null, string? Notes = null, string? AdUsername = null);

    /// <summary>A member that is left out stays as it is, and one sent as null is cleared.</summary>
    private sealed class VpnAccountBody
    {
        public string? Name { get; set => field = value ?? ""; }

        public string? Email { get; set => field = value ?? ""; }

        public string? Notes { get; set => field = value ?? ""; }

        public string? ExpiresAt { get; set => field = value ?? ""; }

        public string? Reason { get; set; }
    }

    private sealed record VpnStatusBody(string? Status, string? Reason = null);

    private sealed record VpnBulkBody(string?[]? AccountIds, string? NewStatus, string? Reason = null, bool? CreatedByFaculty = null);

    private sealed record VpnCommentBody(string? Comment);

    private sealed record VpnAccountList(IReadOnlyList<PortalVpnAccount> Accounts, VpnPages Pagination);

    private sealed record VpnPages(int Page, int Limit, int Total, int TotalPages);

    private sealed class VpnAccountWithLog(VpnRecord record, IReadOnlyList<VpnLogEntry> log) : PortalVpnAccount(record)
    {
        public IEnumerable<VpnStatusLog> StatusLogs => log.Select(entry => new VpnStatusLog(
            entry.Id, entry.At, entry.RecordId, entry.OldState is { } old ? StatusOf(old) : null,
            StatusOf(entry.NewState), entry.By, entry.Reason));
    }

    private sealed record VpnStatusLog(
        string Id, DateTimeOffset CreatedAt, string AccountId, string? OldStatus, string NewStatus, string ChangedBy, string? Reason);

    private sealed record VpnBulkResult(
        bool Success, string Message, int UpdatedCount, int SkippedCount, IReadOnlyList<ChangedVpnAccount> Accounts,
        IReadOnlyList<SkippedVpnAccount> Skipped);

    private sealed record ChangedVpnAccount(string AccountId, string Username, string OldStatus, string NewStatus, bool FacultyApproved);

    private sealed record SkippedVpnAccount(string AccountId, string Username, string Reason);

    private sealed record VpnAccountComment(
        string Id, DateTimeOffset CreatedAt, DateTimeOffset UpdatedAt, string Comment, string Author, string AccountId, string? Type);

    private sealed record VpnCommentList(IReadOnlyList<VpnAccountComment> Comments);

    private sealed record SavedVpnComment(bool Success, VpnAccountComment Comment);
}
