using Uar.Core.Bulk.Lifecycle;

namespace Uar.Portal.Api;

internal sealed class PortalActionDetail(ActionDetail detail, LifecycleProgress? batch)
{
    private readonly LifecycleEffect? _disabled = detail.Switches.LastOrDefault(effect => effect.Change == "disabled");
    private readonly LifecycleEffect? _enabled = detail.Switches.LastOrDefault(effect => effect.Change == "enabled");

    public PortalAction Action => new(detail.Action, batch);

    public RelatedRequest? RelatedAccessRequest => detail.Request is { } request
        ? new RelatedRequest(
            request.Id, request.Name, request.Email, request.Username,
            Ours(request.AccountId) ? detail.Record?.Username : request.VpnUsername,
            PortalStatus.Of(request.Status), Ours(request.AccountId) ? AccountStatus : null, Ours(request.AccountId) ? VpnStatus : null)
        : null;

    public TicketOfAction? RelatedTicket =>
        detail.Ticket is { } ticket ? new TicketOfAction(ticket.Id, ticket.Subject, ticket.Status) : null;

    /// <summary>The VPN record if the action concerns only VPN, else the account.</summary>
    public object? TargetAccount => (LifecycleTypes.ScopeOf(detail.Action.Type), detail.Account, detail.Record) switch
    {
        (LifecycleScope.Vpn, _, { } record) =>
            new TargetRecord(
                record.Id, record.Username, record.Name, record.Email, record.Portal, VpnStatus, record.RevokedAt, record.RestoredAt),
        (not LifecycleScope.Vpn, { } account, _) => new TargetEntry(
            account.Id, account.Name, account.Email, account.Username, AccountStatus,
            _disabled?.At, _disabled?.By, _disabled?.Reason, _enabled?.At, _enabled?.By),
        _ => null,
    };

    private string AccountStatus => detail.IsDisabled ? "disabled" : "active";

    private string? VpnStatus => detail.Record is { } record ? PortalStatus.Of(record.State) : null;

    private bool Ours(string? accountId) => accountId is not null && accountId == detail.Account?.Id;

    internal sealed record RelatedRequest(
        string Id, string Name, string? Email, string? LdapUsername, string? VpnUsername, string Status,
        string? AdAccountStatus, string? VpnAccountStatus);

    internal sealed record TicketOfAction(string Id, string Subject, string Status);

    private sealed record TargetRecord(
        string Id, string Username, string Name, string? Email, string PortalType, string? Status,
        DateTimeOffset? RevokedAt, DateTimeOffset? RestoredAt);

    private sealed record TargetEntry(
        string Id,
        string Name,
        string? Email,
        string LdapUsername,
        string AdAccountStatus,
        DateTimeOffset? AdDisabledAt,
        string? AdDisabledBy,
        string? AdDisabledReason,
        DateTimeOffset? AdEnabledAt,
        string? AdEnabledBy);
}
