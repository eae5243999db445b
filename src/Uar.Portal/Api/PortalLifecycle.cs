using System.Text.Json.Serialization;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Api;

/// <summary>An action under the portal's column names.</summary>
internal sealed class PortalAction(LifecycleAction action, LifecycleProgress? batch = null)
{
    public string Id => action.Id;

    public DateTimeOffset CreatedAt => action.CreatedAt;

    public DateTimeOffset UpdatedAt => action.UpdatedAt;

    public string ActionType => action.Type;

    public string TargetAccountType => AccountTypeOf(action.Type);

    public string TargetUsername => action.Username;

    public string? TargetUserId => LifecycleTypes.ScopeOf(action.Type) == LifecycleScope.Vpn ? action.VpnRecordId : action.AccountId;

    public string? GroupName => action.Group is null ? null : DistinguishedName.CommonName(action.Group);

    public LifecycleState Status => action.Status;

    public string Reason => action.Reason;

    public string RequestedBy => action.RequestedBy;

    public DateTimeOffset RequestedAt => action.CreatedAt;

    public DateTimeOffset? ScheduledFor => action.ScheduledFor;

    public DateTimeOffset? ProcessedAt => action.StartedAt;

    public string? ProcessedBy => action.StartedBy;

    public DateTimeOffset? CompletedAt => action.CompletedAt;

    public string? ErrorMessage => action.Error;

    /// <summary>Always null: what a disabling ended is marked on the grants themselves.</summary>
    public string? RollbackData { get; }

    public string? RelatedRequestId => action.RelatedRequestId;

    public string? RelatedTicketId => action.RelatedTicketId;

    public string? VpnRoleChange => action.Type switch
    {
        LifecycleTypes.Promote => "Limited to Management",
        LifecycleTypes.Demote => "Management to Limited",
        _ => null,
    };

    public bool AdDisabled => action.ChangedAccount;

    public bool VpnDisabled => action.ChangedVpn;

    public bool CanRestore { get; } = true;

    public string? Notes => action.Notes;

    public string? BatchId { get; init; } = action.Batch is LifecycleBatch { Label: not null } ? action.BatchId : batch?.Batch.Id;

    public PortalActionBatch? Batch => batch is null ? null : new PortalActionBatch(batch);

    public IEnumerable<ActionEvent> History => action.History.OrderByDescending(entry => entry.Number).Select(entry => new ActionEvent(
        entry.Id, entry.At, entry.ActionId, entry.Event, entry.Details is null ? null : StoredJson.Write(new { message = entry.Details }),
        entry.By, entry.Before, entry.After));

    public IEnumerable<ActivityLog> AdActivityLogs => Logs(vpn: false);

    public IEnumerable<ActivityLog> VpnActivityLogs => Logs(vpn: true);

    public static string AccountTypeOf(string type) => LifecycleTypes.ScopeOf(type) switch
    {
        LifecycleScope.Both => "BOTH",
        LifecycleScope.Vpn => "VPN",
        _ => "AD",
    };

    private IEnumerable<ActivityLog> Logs(bool vpn) => action.Effects.Where(effect => effect.IsVpn == vpn).Select(effect => new ActivityLog(
        effect.Id, effect.At, effect.SubjectId, effect.Username, effect.Name, effect.Email, effect.Change, effect.By, effect.Reason,
        effect.ActionId, effect.Notes, effect.OldPortal, effect.NewPortal, effect.Error is null, effect.Error));

    internal sealed record ActionEvent(
        string Id,
        DateTimeOffset CreatedAt,
        string ActionId,
        string Event,
        string? Details,
        string? PerformedBy,
        LifecycleState? PreviousStatus,
        LifecycleState? NewStatus);

    internal sealed record ActivityLog(
        string Id,
        DateTimeOffset CreatedAt,
        string AccountId,
        string AccountUsername,
        string? AccountName,
        string? AccountEmail,
        string ActionType,
        string PerformedBy,
        string? Reason,
        string? LifecycleActionId,
        string? Notes,
        string? OldPortalType,
        string? NewPortalType,
        bool LdapSuccess,
        string? LdapError);
}

internal sealed class PortalActionBatch(LifecycleProgress progress, IEnumerable<LifecycleAction>? actions = null)
{
    public string Id => progress.Batch.Id;

    public DateTimeOffset CreatedAt => progress.Batch.CreatedAt;

    public DateTimeOffset UpdatedAt => progress.Batch.UpdatedAt;
    public string? BatchType => progress.Batch.Label;

    public string Description => progress.Batch.Description;

    public string RequestedBy => progress.Batch.CreatedBy;

    public int TotalActions => progress.Batch.Total;

    public int CompletedActions => progress.Completed;

    public int FailedActions => progress.Failed;

    public LifecycleBatchState Status => progress.State;

    public DateTimeOffset StartedAt => progress.Batch.CreatedAt;

    public DateTimeOffset? CompletedAt => progress.Open == 0 ? UpdatedAt : null;

    public string? RelatedTicketId => progress.Batch.RelatedTicketId;

    public string? Notes => progress.Batch.Notes;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IEnumerable<PortalAction>? Actions => actions?.Select(action => new PortalAction(action) { BatchId = Id });

    [JsonPropertyName("_count")]
    public ActionCount Count => new(progress.Batch.Total);

    internal sealed record ActionCount(int Actions);
}

internal sealed record ProcessResult(bool Success, string ActionId, string? Error, bool AdCompleted, bool VpnCompleted)
{
    public static ProcessResult Of(LifecycleAction action) =>
        new(action.Status == LifecycleState.Completed, action.Id, action.Error, action.ChangedAccount, action.ChangedVpn);
}

internal sealed record ActionSummary(int Total, int Successful, int Failed, DateTimeOffset Timestamp)
{
    public static ActionSummary Of(IReadOnlyList<LifecycleAction> actions, DateTimeOffset now) => new(
        actions.Count,
        actions.Count(action => action.Status == LifecycleState.Completed),
        actions.Count(action => action.Status == LifecycleState.Failed),
        now);
}
