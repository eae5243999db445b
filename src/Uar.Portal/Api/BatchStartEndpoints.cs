using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;

namespace Uar.Portal.Api;

/// <summary>The portal's two kinds of batch. They differ in their fields, and in whether one failed row undoes the others.</summary>
public sealed class BatchStartEndpoints : IEndpoints
{
    private const string PasswordsDropped =
        "The passwords that were sent are not used. Each account's holder gets a link to choose their own.";

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin/batch-accounts").WithTags(BatchEndpoints.Tag)
            .WithMetadata(new RequestSizeLimitAttribute(RosterFile.MostBytes));
        routes.MapPost("", StartFormBatchAsync).RenameFields(("ticket", "linkedTicketId"), ("rows", "adAccounts"))
            .WithSummary("Make accounts and VPN records with given names: all of them or none");
        routes.MapPost("/create", StartGuestBatchAsync).RenameFields(("until", "accountExpiresAt"), ("rows", "accounts"))
            .WithSummary("Make guest accounts, each named after its address");
    }

    private static async Task<StartedBatch> StartFormBatchAsync(FormBatchBody body, [AsParameters] Runner runner, CancellationToken ct)
    {
        var items = (body.AdAccounts ?? []).Select(item => (Item: item, Vpn: false))
            .Concat((body.VpnAccounts ?? []).Select(item => (Item: item, Vpn: true)))
            .Select(each => (Item: each.Item ?? new FormBatchItem(), each.Vpn)).ToList();
        var order = new AccountOrder(body.Description, [.. items.Select((each, index) => each.Item.ToEntry(index + 1, each.Vpn))])
        {
            Ticket = body.LinkedTicketId,
            AllOrNothing = true,
        };
        var whole = await runner.RunAsync(order, ct);
        var batch = whole.Batch;
        return batch.Failed > 0 ? throw RolledBack(whole) : new StartedBatch(
            Success: true,
            MessageOf(batch),
            PortalBatch.Of(whole),
            new BatchSummary(batch.Total, batch.Succeeded, batch.Failed),
            items.Exists(each => !string.IsNullOrEmpty(each.Item.Password)) ? [PasswordsDropped] : []);
    }

    private static async Task<GuestBatchResult> StartGuestBatchAsync(
        GuestBatchBody body, [AsParameters] Runner runner, CancellationToken ct)
    {
        var entries = (body.Accounts ?? []).Select((item, index) =>
            new AccountEntry(index + 1, item?.Name, item?.Email)
            {
                Institution = item?.Institution,
                Event = item?.EventReason,
                Internal = "no",
            });
        var description = body.Description ?? "Guest accounts from a list";
        var order = new AccountOrder(description, [.. entries]) { Until = body.AccountExpiresAt, NeedsEnd = true };
        var (batch, rows, _) = await runner.RunAsync(order, ct);
        var details = rows.Select(row => new GuestBatchDetail(
            row.Name,
            row.Email,
            row.Institution,
            row.Event,
            row.Username,
            row.State == BatchRowState.Done ? "success" : row.State <= BatchRowState.Confirming ? "pending" : "error",
            row.Error));
        return new(MessageOf(batch), batch.Succeeded, batch.Failed, batch.Total, batch.Id, [.. details]);
    }

    private static string MessageOf(Batch batch) => batch switch
    {
        { IsBusy: true } => $"The batch is queued, with {batch.Succeeded} of {batch.Total} made so far. Ask for it again to see the rest.",
        { State: BatchState.Held } => "The accounts are made. Their access waits for a second admin.",
        _ => $"{batch.Succeeded} of {batch.Total} made, {batch.Failed} failed.",
    };

    private static RefusalException RolledBack(WholeBatch whole)
    {
        var (batch, first) = (whole.Batch, whole.Rows.First(row => row.Error is not null));
        var undone = whole.RowsIn(BatchRowState.Undone).Select(row => row.Username).ToList();
        var kept = whole.RowsIn(BatchRowState.Kept).Select(row => new { row.Username, error = row.Note }).ToList();
        return new RefusalException(RefusalKind.Invalid, $"A row failed, so the whole batch is undone. Row {first.Number}: {first.Error}").As(
            RefusalKind.Invalid,
            ("success", false),
            ("batch", PortalBatch.Of(whole)),
            ("rollback", new { successful = undone, failed = kept }),
            ("summary", new { batch.Total, successful = batch.Succeeded, batch.Failed, rolledBack = undone.Count }));
    }

    private sealed record Runner(PlanAccounts Plan, StartBatch Start, AwaitBatches Waiter, ViewAccountBatches View)
    {
        public async Task<WholeBatch> RunAsync(AccountOrder order, CancellationToken ct)
        {
            var batch = await Start.RunAsync(() => Plan.RunAsync(order, ct), previewed: null, ct);
            await Waiter.RunAsync(batch.Id, ct);
            return await View.WholeAsync(batch.Id, ct);
        }
    }

    private sealed record FormBatchBody(
        string? Description = null,
        string? LinkedTicketId = null,
        RowList<FormBatchItem?>? AdAccounts = null,
        RowList<FormBatchItem?>? VpnAccounts = null);

    private sealed record FormBatchItem(
        string? Name = null,
        string? Email = null,
        string? LdapUsername = null,
        string? VpnUsername = null,
        string? Password = null,
        string? AccountExpiresAt = null,
        bool? IsInternal = null,
        string? PortalType = null)
    {
        public AccountEntry ToEntry(int number, bool vpn) => new(number, Name, Email)
        {
            Kind = vpn ? "vpn" : "account",
            Username = vpn ? VpnUsername : LdapUsername,
            Internal = IsInternal?.ToString(),
            Portal = string.IsNullOrEmpty(PortalType) ? IsInternal == true ? VpnPortals.Management : VpnPortals.External : PortalType,
            Until = AccountExpiresAt,
        };
    }

    private sealed record StartedBatch(
        bool Success, string Message, PortalBatch Batch, BatchSummary Summary, IReadOnlyList<string> Warnings);

    private sealed record BatchSummary(int Total, int Successful, int Failed);

    private sealed record GuestBatchBody(
        RowList<GuestBatchItem?>? Accounts = null, string? AccountExpiresAt = null, string? Description = null);

    private sealed record GuestBatchItem(string? Name = null, string? Email = null, string? Institution = null, string? EventReason = null);

    private sealed record GuestBatchResult(
        string Message, int Successful, int Failed, int Total, string BatchId, IReadOnlyList<GuestBatchDetail> Details);

    private sealed record GuestBatchDetail(
        string Name,
        string? Email,
        string? Institution,
        string? EventReason,
        string Username,
        string Status,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Error);
}
