using System.Text.Json.Serialization;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;

namespace Uar.Portal.Api;

/// <summary>A batch in the portal's words.</summary>
internal sealed record PortalBatch(
    string Id,
    DateTimeOffset CreatedAt,
    DateTimeOffset UpdatedAt,
    string CreatedBy,
    string Description,
    int TotalAccounts,
    int SuccessfulAccounts,
    int FailedAccounts,
    string Status,
    DateTimeOffset? CompletedAt,
    string? LinkedTicketId,
    PortalBatchTicket? LinkedTicket,
    IReadOnlyList<PortalBatchAccount> Accounts)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<PortalBatchLogEntry>? AuditLogs { get; init; }

    [JsonPropertyName("_count")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PortalBatchCount? Count { get; init; }

    public static PortalBatch Of(BatchWithRows listed) =>
        Of(listed.Batch, listed.Rows) with { Count = new PortalBatchCount(listed.Rows.Count, listed.LogEntries) };

    public static PortalBatch Of(WholeBatch whole) => Of(whole.Batch, whole.Rows) with
    {
        AuditLogs =
        [
            .. whole.Log.Select(entry =>
                new PortalBatchLogEntry(
                    entry.Id, entry.At, entry.BatchId, entry.Action, entry.Text, entry.Actor, entry.Username, entry.Succeeded)),
        ],
    };

    private static PortalBatch Of(Batch batch, IReadOnlyList<AccountRow> rows) => new(
        batch.Id,
        batch.CreatedAt,
        batch.UpdatedAt,
        batch.CreatedBy,
        batch.Description,
        batch.Total,
        batch.Succeeded,
        batch.Failed,
        batch.State switch
        {
            <= BatchState.Confirming => "processing",
            BatchState.Stopped => "cancelled",
            BatchState.Undoing => "rolling_back",
            var state => state.ToString().ToLowerInvariant(),
        },
        batch.CompletedAt,
        batch.TicketId,
        batch.Ticket is { } ticket
            ? new PortalBatchTicket(ticket.Id, ticket.Subject, ticket.Status, ticket.Category, ticket.Severity)
            : null,
        [.. rows.Select(PortalBatchAccount.Of)]);
}

internal sealed record PortalBatchAccount(
    string Id,
    DateTimeOffset CreatedAt,
    DateTimeOffset UpdatedAt,
    string BatchId,
    string AccountType,
    string Name,
    string? Email,
    string LdapUsername,
    string? VpnUsername,
    DateTimeOffset? AccountExpiresAt,
    bool IsInternal,
    string Status,
    DateTimeOffset? LdapCreatedAt,
    DateTimeOffset? VpnCreatedAt,
    string? ErrorMessage,
    DateTimeOffset? CompletedAt)
{
    public static PortalBatchAccount Of(AccountRow row)
    {
        var vpn = row.Kind == AccountRowKind.Vpn;
        var status = row.State switch
        {
            BatchRowState.Waiting => "pending",
            BatchRowState.Held or BatchRowState.Confirming or BatchRowState.Undoing => "processing",
            BatchRowState.Done => "completed",
            _ => row.Error is null ? "cancelled" : "failed",
        };
        return new(
            row.Id, row.CreatedAt, row.UpdatedAt, row.BatchId, vpn ? "VPN" : "AD",
            row.Name, row.Email, row.Username, vpn ? row.Username : null,
            row.Until, row.IsInternal, status, vpn ? null : row.MadeAt, vpn ? row.MadeAt : null, row.Error ?? row.Note, row.CompletedAt);
    }
}

internal sealed record PortalBatchLogEntry(
    string Id, DateTimeOffset CreatedAt, string BatchId, string Action,
    string Details, string PerformedBy, string? AccountName, bool Success);

internal sealed record PortalBatchTicket(string Id, string Subject, string Status, string? Category, string? Severity);

internal sealed record PortalBatchCount(int Accounts, int AuditLogs);
