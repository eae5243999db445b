using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Vpn;
using Uar.Workflows.Model;

namespace Uar.Portal.Api;

/// <summary>A request under the portal's column names. The portal's password and token columns have no counterpart.</summary>
internal sealed class PortalRequest(Dossier dossier, SiteSettings site)
{
    public const string Referred = "referred";
    public const string Returned = "returned";

    private readonly Request _request = dossier.Request;
    private readonly IReadOnlyDictionary<string, object?> _answers = dossier.Request.Answers;

    public string Id => _request.Id;

    public DateTimeOffset CreatedAt => _request.CreatedAt;

    public DateTimeOffset UpdatedAt => dossier.ChangedAt;

    public int Version => _request.Revision;

    public string Name => _request.Name;

    public string? Email => _request.Email;

    public bool IsInternal => _request.Email is { } email && site.IsInternal(email);

    public bool NeedsDomainAccount => _request is { RequesterId: null, LinkedDirectoryId: null };

    public string? Institution => _answers.GetValueOrDefault("institution") as string;

    public string? EventReason => _answers.GetValueOrDefault("eventReason") as string;

    public string? EventId => _request.EventId;

    public NamedEvent? Event => dossier.Event is { } item ? new NamedEvent(item.Id, item.Name, item.Description) : null;

    public bool IsVerified => _request.VerifiedAt is not null;

    public DateTimeOffset? VerifiedAt => _request.VerifiedAt;

    public DateTimeOffset? VerificationTokenExpiresAt =>
        dossier.Tasks.LastOrDefault(task => task.Kind == TaskKind.Verification)?.DeadlineAt;

    public string Status => PortalStatus.Of(_request.Status);

    public bool AcknowledgedByDirector => Acknowledgement is not null;

    public DateTimeOffset? AcknowledgedAt => Acknowledgement?.At;

    public string? AcknowledgedBy => Acknowledgement?.Decider;

    public DateTimeOffset? SentToFacultyAt => FacultyTask?.NotifiedAt;

    public string? SentToFacultyBy => FacultyTask?.NotifiedBy;

    public DateTimeOffset? ApprovedAt => Approval?.At;

    public string? ApprovedBy => Approval?.Decider;

    public string? ApprovalMessage => Approval?.Comment;

    public DateTimeOffset? RejectedAt => IsRejected ? _request.ClosedAt : null;

    public string? RejectedBy => IsRejected ? Rejection?.Decider ?? _request.StoppedBy : null;

    public string? RejectionReason => IsRejected ? Rejection?.Comment ?? _request.StopReason : null;

    public string? LdapUsername => _request.Username;

    public string? VpnUsername => dossier.Vpn?.Username ?? _request.VpnUsername ?? _request.Username;

    public DateTimeOffset? AccountCreatedAt => _request.Account?.CreatedAt;

    public DateTimeOffset? AccountExpiresAt => dossier.Grant is { } grant ? grant.Until : _request.Until;

    public string? ProvisioningState => _request.Status switch
    {
        RequestStatus.Provisioning => "in_progress",
        RequestStatus.Approved => "succeeded",
        _ => null,
    };

    public DateTimeOffset? ProvisioningStartedAt => Approval?.At;

    public DateTimeOffset? ProvisioningCompletedAt => _request.Status == RequestStatus.Approved ? _request.ClosedAt : null;

    public string? ProvisioningError => dossier.Holdup?.Title;

    public bool IsGrandfatheredAccount =>
        _request.LinksProfile || (IsManuallyAssigned && IsInternal && LdapUsername == Usernames.Mailbox(Email!));

    public bool IsManuallyAssigned => _request is { LinkedDirectoryId: not null, LinksProfile: false };

    public DateTimeOffset? ManuallyAssignedAt => Linking?.At;

    public string? ManuallyAssignedBy => Linking?.Decider;

    public string? ManualAssignmentNotes => Linking?.Comment;

    public string? LinkedAdUsername => IsManuallyAssigned ? LdapUsername : null;

    public string? LinkedVpnUsername => IsManuallyAssigned ? VpnUsername : null;

    public string AdAccountStatus => Disabling is null ? "active" : "disabled";

    public DateTimeOffset? AdDisabledAt => Disabling?.Until;

    public string? AdDisabledBy => Disabling?.EndedBy;

    public string? AdDisabledReason => Disabling?.EndReason;

    public DateTimeOffset? AdEnabledAt => _request.Account?.ActivatedAt;

    public string VpnAccountStatus => VpnHasEnded ? "revoked" : "active";

    public DateTimeOffset? VpnRevokedAt => VpnHasEnded ? Ending?.Until : null;

    public string? VpnRevokedBy => VpnHasEnded ? Ending?.EndedBy : null;

    public string? VpnRevokedReason => VpnHasEnded ? Ending?.EndReason : null;

    // This and the properties below are always empty. They exist so that the portal's callers find every column.
    public DateTimeOffset? AccessEndTime { get; }

    public int VerificationAttempts { get; }

    public bool HasPassword { get; }

    public string? PasswordStatus { get; }

    public string? AdEnabledBy { get; }

    public DateTimeOffset? VpnRestoredAt { get; }

    public string? VpnRestoredBy { get; }

    private bool IsRejected => _request.Status == RequestStatus.Rejected;

    private bool VpnHasEnded => dossier.Vpn?.State is VpnState.Disabled or VpnState.Revoked;

    private Decision? Approval => Status == RequestStatus.Approved ? Latest(Outcomes.Approved) : null;

    private Decision? Rejection => Latest(Outcomes.Rejected);

    private Decision? Linking => IsManuallyAssigned ? Latest(Outcomes.Approved) : null;

    /// <summary>The first referral or approval since faculty last sent the request back.</summary>
    private Decision? Acknowledgement => dossier.Decisions.Reverse().TakeWhile(decision => decision.Outcome != Returned)
        .LastOrDefault(decision => decision.Outcome is Referred or Outcomes.Approved);

    private HumanTask? FacultyTask => dossier.Tasks.LastOrDefault(
        task => task.Outcome != Returned && task.Audiences.Exists(audience => audience.Name == Audience.Role(Roles.Faculty)));

    private Grant? Ending => dossier.Grant is { State: GrantState.Ended } grant ? grant : null;

    private Grant? Disabling => _request.Account?.Origin == AccountOrigin.Created ? Ending : null;

    private Decision? Latest(string outcome) => dossier.Decisions.LastOrDefault(decision => decision.Outcome == outcome);

    internal sealed record NamedEvent(string Id, string Name, string? Description);
}
