using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Blocklist;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Vpn;

/// <param name="Until">A date, time or duration. Without one, the limit of the portal's resource applies.</param>
public sealed record NewVpnRecord(string Username, string Name, string? Email, string Portal, string? Until)
{
    public DirectoryAccount? Holder { get; init; }

    /// <summary>True to activate the record at once. It still stays pending while its grant waits for a second admin.</summary>
    public bool Active { get; init; }

    public string? BatchId { get; init; }

    public string? ImportId { get; init; }

    public string? Notes { get; init; }
}

/// <summary>
/// The one state machine for what admins do to a record, inside the caller's unit of work; the caller asks for permission. A change
/// that gives access shows once its grant starts, which may wait for a second admin.
/// </summary>
[Scoped]
public sealed class VpnChanges(
    UarDb db, Gate gate, PersonStore persons, VpnLog log, VpnRecords records, VpnGrants grants, SiteSettings site, TimeProvider clock)
{
    public async Task<VpnRecord> AddAsync(NewVpnRecord record, string reason, Principal admin, CancellationToken ct)
    {
        var added = await PlanAsync(record, admin, ct);
        reason = VpnFields.Reason(reason);
        if (record.Active)
        {
            await RequireSomeoneElseAsync(added, admin, ct, record.Holder);
        }

        if (record.Holder is { } holder)
        {
            var person = await persons.FindOrAddAsync(holder, ct);
            added.BelongTo(person.HasLeft && record.Active ? throw GrantLedger.HasLeft(person) : person);
        }

        log.Add(added, reason);
        if (record.Active)
        {
            await ActivateAsync(added, reason, admin, ct);
        }

        return added;
    }

    /// <summary>Does nothing to a record that an admin has put in that state already. A revoked one can only be restored.</summary>
    public async Task SetStateAsync(VpnRecord record, VpnState state, string reason, Principal admin, CancellationToken ct)
    {
        reason = VpnFields.Reason(reason);
        if (record.State == VpnState.Revoked && state != VpnState.Revoked)
        {
            throw RefusalException.Conflict(
                $"{record.Username} is revoked{(record.CanRestore ? ", and can only be restored" : " for good")}.");
        }

        if (state != VpnState.Active)
        {
            await KeepOffAsync(record, state, reason, admin, ct);
        }
        else if (record.State != VpnState.Active)
        {
            await ActivateAsync(record, reason, admin, ct);
        }
    }

    public Task RestoreAsync(VpnRecord record, string reason, Principal admin, CancellationToken ct) => record switch
    {
        { State: not VpnState.Revoked } => throw RefusalException.Conflict($"{record.Username} is not revoked."),
        { CanRestore: false } => throw RefusalException.Conflict($"{record.Username} is revoked for good."),
        _ => ActivateAsync(record, VpnFields.Reason(reason), admin, ct),
    };

    /// <summary>Promotes Limited to Management, which also lifts the end, or demotes Management to Limited.</summary>
    public async Task SetPortalAsync(VpnRecord record, string portal, string reason, Principal admin, CancellationToken ct)
    {
        (portal, reason) = (VpnFields.Portal(portal), VpnFields.Reason(reason));
        if (portal == VpnPortals.External || record.Portal == VpnPortals.External)
        {
            throw RefusalException.Conflict("A record can move only between the Limited and Management portals.");
        }

        if (portal == record.Portal)
        {
            throw RefusalException.Conflict($"{record.Username} has the {portal} portal already.");
        }

        await (portal == VpnPortals.Management ? PromoteAsync(record, reason, admin, ct) : DemoteAsync(record, reason, admin, ct));
        await records.AssignAsync(record.PersonId, ct);
    }

    /// <summary>
    /// Changes the record's end. A later end needs a new grant unless one covers it; an earlier end shortens the record's own grants.
    /// </summary>
    public async Task SetEndAsync(VpnRecord record, DateTimeOffset? end, string reason, Principal admin, CancellationToken ct)
    {
        reason = VpnFields.Reason(reason);
        await grants.RequireNoneWaitingAsync(record, ct);
        var sooner = end is not null && !(record.ExpiresAt < end);
        if (!sooner)
        {
            await RequireSomeoneElseAsync(record, admin, ct);
        }

        if (record.State != VpnState.Active)
        {
            record.ChosenEnd = end;
            record.IsKeptOff |= record.State == VpnState.Disabled;
            log.SetEnd(record, end);
            return;
        }

        var recordGrants = await GrantsOfAsync(record, ct);
        if (!sooner && !recordGrants.Covers(record.Portal, end ?? DateTimeOffset.MaxValue))
        {
            await grants.GiveAsync(record, record.Portal, end, reason, admin, ct);
            return;
        }

        record.ChosenEnd = end;
        await grants.ShortenAsync(recordGrants, end ?? DateTimeOffset.MaxValue, ct);
        await records.FollowAsync(record.PersonId!, cause: null, ct);
    }

    /// <summary>Whatever is wrong with a new record is refused here, before anything is added.</summary>
    private async Task<VpnRecord> PlanAsync(NewVpnRecord wanted, Principal admin, CancellationToken ct)
    {
        var (username, holderId) = (VpnFields.Username(wanted.Username), wanted.Holder?.Id);
        var end = VpnFields.End(wanted.Until, clock.GetUtcNow(), site.TimeZone);
        var record = new VpnRecord
        {
            Username = username,
            Name = VpnFields.Name(wanted.Name),
            Email = VpnFields.Email(wanted.Email),
            Portal = VpnFields.Portal(wanted.Portal),
            IsKeptOff = true,
            ChosenEnd = end,
            ExpiresAt = end,
            BatchId = wanted.BatchId,
            ImportId = wanted.ImportId,
            Notes = VpnFields.Notes(wanted.Notes),
            CreatedBy = admin.Username,
            CreatedAt = clock.GetUtcNow(),
        };
        if (record.Email is { } email && await db.IsBlockedAsync(email, ct))
        {
            throw RefusalException.Invalid("email", BlocklistQueries.Objection);
        }

        var taken = db.Tracked<VpnRecord>().Exists(each => each.Username == username)
            || await db.VpnRecords.AnyAsync(each => each.Username == username, ct)
            || await db.Requests.AnyAsync(request => request.ClaimedUsername == username && request.AccountId == null, ct);
        var clash = $"The VPN name '{username}' is taken.";
        var holder = holderId is null ? null : await persons.FindAsync(holderId, ct);
        if (!taken && await records.RevokedForAsync(holder?.Id ?? holderId, record.Email, ct) is { } revoked)
        {
            (taken, clash) = (true, $"This person's VPN access is revoked, in the record {revoked.Username}. Restore that one instead.");
        }

        return taken
            ? throw new RefusalException(RefusalKind.Conflict, clash) { Errors = new Dictionary<string, string> { ["username"] = clash } }
            : record;
    }

    private async Task ActivateAsync(VpnRecord record, string reason, Principal admin, CancellationToken ct)
    {
        await RequireSomeoneElseAsync(record, admin, ct);
        await grants.RequireNoneWaitingAsync(record, ct);
        if (record.State != VpnState.Revoked && await records.RevokedForAsync(record.PersonId, record.Email, ct) is { } revoked)
        {
            throw RefusalException.Conflict(
                $"This person's VPN access is revoked, in the record {revoked.Username}. Restore that one first.");
        }

        var (recordGrants, now) = (await GrantsOfAsync(record, ct), clock.GetUtcNow());
        if (!(record.ChosenEnd <= now) && recordGrants.Covers(record.Portal, record.ChosenEnd))
        {
            records.Activate(record, recordGrants, admin.Username, reason);
            await records.AssignAsync(record.PersonId, ct);
            return;
        }

        if (record.ExpiresAt <= now)
        {
            throw RefusalException.Conflict(
                $"The access of {record.Username} ran out at {site.FormatEnd(record.ExpiresAt.Value)}. Give it a new end.");
        }

        await grants.GiveAsync(record, record.Portal, record.ExpiresAt, reason, admin, ct);
    }

    private async Task KeepOffAsync(VpnRecord record, VpnState state, string reason, Principal admin, CancellationToken ct)
    {
        if (record.State != state || !record.IsKeptOff)
        {
            record.IsKeptOff = true;
            log.SetState(record, state, admin.Username, reason);
        }

        record.Touch();
        await grants.EndAsync(await GrantsOfAsync(record, ct), reason, ct);
        await records.AssignAsync(record.PersonId, ct);
    }

    private async Task PromoteAsync(VpnRecord record, string reason, Principal admin, CancellationToken ct)
    {
        await RequireSomeoneElseAsync(record, admin, ct);
        await grants.RequireNoneWaitingAsync(record, ct);
        if (record.State == VpnState.Active)
        {
            await grants.GiveAsync(record, VpnPortals.Management, until: null, reason, admin, ct);
            return;
        }

        // The promotion's grant is made when the record is activated. Until then it is kept off, so that no lesser grant activates it.
        (record.IsKeptOff, record.ChosenEnd) = (true, null);
        log.SetEnd(record, end: null);
        log.SetPortal(record, VpnPortals.Management, admin.Username, reason);
    }

    private async Task DemoteAsync(VpnRecord record, string reason, Principal admin, CancellationToken ct)
    {
        var recordGrants = await GrantsOfAsync(record, ct);
        await grants.DropWaitingAsync(recordGrants, reason, ct);
        log.SetPortal(record, VpnPortals.Limited, admin.Username, reason);

        // If another grant covers Limited, the promotion's grants end, or they would outlast it. Otherwise they become Limited.
        var promotions = recordGrants.Live.Where(live => live.Own?.Portal == VpnPortals.Management).ToList();
        if (recordGrants.Covers(VpnPortals.Limited, until: null))
        {
            await grants.EndAsync(recordGrants with { Live = promotions }, reason, ct);
        }
        else
        {
            promotions.ForEach(live => live.Own!.Portal = VpnPortals.Limited);
        }
    }

    private Task<VpnRecordGrants> GrantsOfAsync(VpnRecord record, CancellationToken ct) => records.GrantsOfAsync(record, ct);

    private async Task RequireSomeoneElseAsync(VpnRecord record, Principal admin, CancellationToken ct, DirectoryAccount? holder = null)
    {
        if (record.IsHeldBy(admin) || admin.Is(holder?.Id))
        {
            throw await gate.DenyAsync(Actions.Manage, record.Target, "You cannot give access to yourself. Ask another admin.", ct);
        }
    }
}
