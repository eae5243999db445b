using Uar.Core.Access.Resources;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Portal.Api;

/// <summary>A VPN record under the portal's field names.</summary>
internal class PortalVpnAccount(VpnRecord record)
{
    private static readonly Dictionary<VpnState, string> Statuses = new()
    {
        [VpnState.Pending] = "pending_faculty",
        [VpnState.Active] = "active",
        [VpnState.Disabled] = "disabled",
        [VpnState.Revoked] = "revoked",
    };

    public string Id => record.Id;
    public DateTimeOffset CreatedAt => record.CreatedAt;
    public DateTimeOffset UpdatedAt => record.UpdatedAt;
    public string Username => record.Username;
    public string Name => record.Name;
    public string Email => record.Email ?? "";
    public string PortalType => record.Portal;
    public bool IsInternal => record.Portal != VpnPortals.External;
    public string Status => StatusOf(record.State);
    public DateTimeOffset? ExpiresAt => record.ExpiresAt;
    public string CreatedBy => record.CreatedBy;
    public bool CreatedByFaculty => record.FacultyApproved;
    public DateTimeOffset? FacultyCreatedAt => record.FacultyApprovedAt;
    public DateTimeOffset? DisabledAt => record.DisabledAt;
    public string? DisabledBy => record.DisabledBy;
    public string? DisabledReason => record.DisabledReason;
    public DateTimeOffset? RevokedAt => record.RevokedAt;
    public string? RevokedBy => record.RevokedBy;
    public string? RevokedReason => record.RevokedReason;
    public DateTimeOffset? RestoredAt => record.RestoredAt;
    public string? RestoredBy => record.RestoredBy;
    public bool CanRestore => record.CanRestore;
    public string? Notes => record.Notes;
    public string? BatchId => record.BatchId;
    public string? AccessRequestId => record.RequestId;
    public string? ImportId => record.ImportId;
    public string? AdUsername => record.DirectoryUsername;

    public static string StatusOf(VpnState state) => Statuses[state];

    public static VpnState StateOf(string? status, string field) => Statuses.ContainsValue(status ?? "")
        ? Statuses.Single(pair => pair.Value == status).Key
        : throw RefusalException.Invalid(field, $"{field} must be one of: {string.Join(", ", Statuses.Values)}.");
}
