using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Leavers;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>
/// Takes back what an action changed besides the grants that it gave, inside the runner's unit of work. What someone has changed again
/// since stays as it is.
/// </summary>
[Scoped]
internal sealed class ReverseAction(
    UarDb db, LifecycleSubjects subjects, PersonStore persons, Departures departures,
    Returns returns, AccountIntents accounts, VpnChanges vpn)
{
    /// <returns>Why something stays; null when nothing does.</returns>
    public async Task<string?> RunAsync(LifecycleAction action, Principal admin, CancellationToken ct)
    {
        // These two are not undone: the access that they ended could come back only as a new grant, with a different end.
        if (action.Type is LifecycleTypes.RemoveFromGroup or LifecycleTypes.Demote)
        {
            return action.Type == LifecycleTypes.Demote
                ? "To give the portal back, promote the record."
                : "To give the group back, add them on its page.";
        }

        var reason = action.Batch.CancelReason ?? "its batch was undone";
        var objection = LifecycleTypes.Disables(action.Type) || LifecycleTypes.Enables(action.Type)
            ? await ReversePersonAsync(action, reason, admin, ct)
            : null;
        foreach (var effect in await db.LifecycleEffects.Where(effect => effect.ActionId == action.Id && effect.IsVpn).ToListAsync(ct))
        {
            objection = await ReverseRecordAsync(effect, reason, admin, ct) ?? objection;
        }

        return objection;
    }

    private async Task<string?> ReversePersonAsync(LifecycleAction action, string reason, Principal admin, CancellationToken ct)
    {
        var (person, disabled) = (await persons.GetAsync(action.DirectoryId ?? "", ct), LifecycleTypes.Disables(action.Type));
        if (!action.ChangedPerson)
        {
            return disabled ? "They had left before this action. Enable the account to let them return." : null;
        }

        // This refuses an account that no action may touch any more, such as one that has a role now.
        await subjects.FindAsync(action, ct);
        if (await db.LifecycleActions.AnyAsync(
            later => later.AccountId == action.AccountId && later.ChangedPerson && later.MadeAt > action.MadeAt
                && later.State != BatchRowState.Undone, ct))
        {
            return "A later action has changed the account again.";
        }

        if (disabled && person.HasLeft)
        {
            if (person.LeftAt > action.MadeAt || (person.LeftBy, person.LeftReason) != (action.Admin, action.Reason))
            {
                return "They have been marked as left again since.";
            }

            await returns.ReturnAsync(person, reason, admin, givesBack: true, ct);
        }
        else if (!disabled && !person.HasLeft)
        {
            await departures.LeaveAsync(person, reason, admin.Username, ct);
            await accounts.SwitchAsync(person, enabled: false, ct);
        }

        return null;
    }

    private async Task<string?> ReverseRecordAsync(LifecycleEffect effect, string reason, Principal admin, CancellationToken ct)
    {
        switch (effect.Change, await db.VpnRecords.FindAsync([effect.SubjectId], ct))
        {
            case ("revoked", { State: VpnState.Revoked } record) when record.RevokedAt > effect.At:
                return $"The VPN record {record.Username} has been revoked again since.";
            case ("revoked", { State: VpnState.Revoked } record):
                await vpn.RestoreAsync(record, reason, admin, ct);
                break;
            case ("restored", { State: not VpnState.Revoked } record):
                await vpn.SetStateAsync(record, VpnState.Revoked, reason, admin, ct);
                break;
            case (_, { } record) when effect.OldPortal is { } portal && record.Portal == effect.NewPortal:
                await vpn.SetPortalAsync(record, portal, reason, admin, ct);
                break;
        }

        return null;
    }
}
