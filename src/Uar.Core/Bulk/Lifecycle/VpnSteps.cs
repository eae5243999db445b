using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>What an action does to a VPN record, inside the caller's unit of work.</summary>
[Scoped]
internal sealed class VpnSteps(UarDb db, VpnChanges changes, TimeProvider clock)
{
    public async Task RevokeAsync(LifecycleAction action, VpnRecord record, Principal admin, CancellationToken ct)
    {
        if (record.State == VpnState.Revoked)
        {
            action.Outcome.Add($"The VPN record {record.Username} was revoked already.");
            return;
        }

        await changes.SetStateAsync(record, VpnState.Revoked, action.Reason, admin, ct);
        Note(action, record, "revoked", $"Revokes the VPN record {record.Username}.");
    }

    public async Task RestoreAsync(LifecycleAction action, VpnRecord record, Principal admin, CancellationToken ct)
    {
        await changes.RestoreAsync(record, action.Reason, admin, ct);
        Note(action, record, "restored", $"Restores the VPN record {record.Username}.");
    }

    public async Task MoveAsync(LifecycleAction action, VpnRecord record, Principal admin, CancellationToken ct)
    {
        var (portal, change) = action.Type == LifecycleTypes.Promote
            ? (VpnPortals.Management, "role_promoted")
            : (VpnPortals.Limited, "role_demoted");
        var before = record.Portal;
        await changes.SetPortalAsync(record, portal, action.Reason, admin, ct);
        Note(action, record, change, $"Moves {record.Username} from the {before} portal to {portal}.", before, portal);
    }

    private void Note(
        LifecycleAction action, VpnRecord record, string change, string sentence, string? oldPortal = null, string? newPortal = null)
    {
        action.ChangedVpn = true;
        action.Outcome.Add(sentence);
        db.LifecycleEffects.Add(new LifecycleEffect
        {
            ActionId = action.Id,
            At = clock.GetUtcNow(),
            IsVpn = true,
            SubjectId = record.Id,
            Username = record.Username,
            Name = record.Name,
            Email = record.Email,
            Change = change,
            By = action.Admin,
            Reason = action.Reason,
            Notes = action.Notes,
            OldPortal = oldPortal,
            NewPortal = newPortal,
        });
    }
}
