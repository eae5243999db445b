using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Insight.Search;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Api;

/// <summary>Search results under the portal's names.</summary>
internal sealed class PortalSearch(SearchResults found, string area, SiteSettings site)
{
    public string Query => found.Text;

    public string SearchQuery => found.Text;

    public string SearchType => area;

    /// <summary>The number of hits in this answer.</summary>
    public int TotalResults =>
        AccessRequests.Count + LifecycleActions.Count + VpnAccounts.Count
            + SupportTickets.Count + AuditLogs.Count + Users.Count + Batches.Count;

    public IReadOnlyList<FoundRequest> AccessRequests { get; } = Each(found.Requests, hit => new FoundRequest(
        hit.Request.Id, "access_request", hit.Request.Name, hit.Request.Email,
        hit.Request.Username ?? "", PortalStatus.Of(hit.Request.Status),
        hit.Request.Email is { } email && site.IsInternal(email), hit.Event, hit.Institution, hit.Request.CreatedAt));

    public IReadOnlyList<FoundAction> LifecycleActions { get; } = Each(found.Lifecycle, action => new FoundAction(
        action.Id, "lifecycle_action", action.Type, action.Username, PortalAction.AccountTypeOf(action.Type), action.Status, action.Reason,
        action.RequestedBy, action.RelatedRequestId, action.RelatedTicketId, action.CreatedAt, action.CompletedAt));

    public IReadOnlyList<FoundRecord> VpnAccounts { get; } = Each(found.Vpn, record => new FoundRecord(
        record.Id, "vpn_account", record.Username, record.Name, record.Email,
        PortalStatus.Of(record.State), record.Portal, record.CreatedAt,
        record.ExpiresAt, record.RevokedAt, record.RevokedReason));

    public IReadOnlyList<FoundTicket> SupportTickets { get; } = Each(found.Tickets, ticket => new FoundTicket(
        ticket.Id, "support_ticket", ticket.Number, ticket.Subject, ticket.Category,
        ticket.Severity ?? "normal", ticket.Status, ticket.Username,
        ticket.Username, ticket.ClosedBy, ticket.CreatedAt));

    public IReadOnlyList<FoundLog> AuditLogs { get; } = Each(found.Audit?.Select(entry => new PortalLog(entry)), log => new FoundLog(
        log.Id, "audit_log", log.Action, log.Category, log.Username, log.TargetId, log.TargetType, log.CreatedAt, log.IpAddress));

    public IReadOnlyList<FoundUser> Users { get; } = Each(found.Users, user => new FoundUser(
        "user", user.Username, user.Name, user.Email, user.Enabled));

    /// <summary>Set when <see cref="Users"/> is empty because they could not be searched.</summary>
    public string? UsersError => found.UsersProblem;

    public IReadOnlyList<FoundBatch> Batches { get; } = Each(found.Batches, batch => new FoundBatch(
        batch.Id, "batch", batch.Description, batch.State, batch.CreatedBy, batch.CreatedAt));

    private static List<TRow> Each<THit, TRow>(Paged<THit>? hits, Func<THit, TRow> rowOf) => [.. (hits?.Items ?? []).Select(rowOf)];

    internal sealed record FoundRequest(
        string Id, string Type, string Name, string? Email, string Username,
        string Status, bool IsInternal, string? Event, string? Institution,
        DateTimeOffset CreatedAt);

    internal sealed record FoundAction(
        string Id, string Type, string ActionType, string TargetUsername, string TargetAccountType, LifecycleState Status, string Reason,
        string RequestedBy, string? RelatedRequestId, string? RelatedTicketId, DateTimeOffset CreatedAt, DateTimeOffset? CompletedAt);

    internal sealed record FoundRecord(
        string Id, string Type, string Username, string FullName, string? Email, string Status, string PortalType, DateTimeOffset CreatedAt,
        DateTimeOffset? ExpiresAt, DateTimeOffset? RevokedAt, string? RevokedReason);

    internal sealed record FoundTicket(
        string Id, string Type, string TicketNumber, string Subject, string? Category, string Priority, string Status, string RequesterName,
        string RequesterEmail, string? AssignedTo, DateTimeOffset CreatedAt);

    internal sealed record FoundLog(
        string Id, string Type, string Action, string Category, string Username,
        string? TargetId, string TargetType, DateTimeOffset Timestamp,
        string IpAddress);

    internal sealed record FoundUser(string Type, string Username, string DisplayName, string Email, bool AccountEnabled);

    internal sealed record FoundBatch(
        string Id, string Type, string Description, BatchState State, string CreatedBy, DateTimeOffset CreatedAt);
}
