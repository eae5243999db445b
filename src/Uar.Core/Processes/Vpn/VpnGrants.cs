using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Vpn;

/// <summary>Gives and ends the direct grants that are made for a record alone.</summary>
[Scoped]
public sealed class VpnGrants(UarDb db, PersonStore persons, DirectGrants direct, GrantLedger ledger, VpnRecords records)
{
    /// <summary>The resource under which a portal is given. Its longest duration applies; its groups are left out.</summary>
    public static string ResourceOf(string portal) => portal == VpnPortals.External ? "guest-lab" : "campus-lab";

    /// <summary>Gives a VPN-only grant. The record is updated at once, or when a second admin has confirmed the grant.</summary>
    internal async Task GiveAsync(
        VpnRecord record, string portal, DateTimeOffset? until, string reason, Principal admin, CancellationToken ct)
    {
        var order = new DirectOrder(ResourceOf(portal), DirectOrder.Typed(until), reason) { OnlyGroups = [] };
        var holder = record.PersonId is { } id
            ? await persons.GetAsync(id, ct)
            : persons.AddWithoutIdentity(record.Username, record.Name, record.Email);
        if (holder.HasLeft && record.State != VpnState.Revoked)
        {
            throw GrantLedger.HasLeft(holder);
        }

        var result = await direct.GiveAsync(holder, order, admin, ct);
        result.Request.VpnUsername = record.Username;
        record.BelongTo(holder);
        record.Touch();
        db.VpnGrants.Add(new VpnGrant
        {
            RequestId = result.Request.Id,
            RecordId = record.Id,
            Portal = portal,
            GivenBy = admin.Username,
            Reason = reason,
        });
        if (result.Grant is not null)
        {
            await records.FollowAsync(holder.Id, result.Grant, ct);
        }
    }

    /// <summary>Ends the record's own grants, and cancels those that wait. It leaves alone any grant that also gives groups.</summary>
    internal async Task EndAsync(VpnRecordGrants recordGrants, string reason, CancellationToken ct)
    {
        await DropWaitingAsync(recordGrants, reason, ct);
        foreach (var live in recordGrants.Live.Where(live => live.Own is not null))
        {
            await ledger.EndAsync(live.Grant, reason, ct);
        }
    }

    internal async Task ShortenAsync(VpnRecordGrants recordGrants, DateTimeOffset end, CancellationToken ct)
    {
        foreach (var grant in recordGrants.Live.Where(live => live.Own is not null
            && !(live.Grant.Until <= end)).Select(live => live.Grant))
        {
            await ledger.MoveAsync(grant, grant.From, end, ct);
        }
    }

    internal async Task DropWaitingAsync(VpnRecordGrants recordGrants, string reason, CancellationToken ct)
    {
        foreach (var own in recordGrants.Given.Where(own => !own.HasStarted))
        {
            await direct.DropHeldAsync(own.RequestId, RequestStatus.Cancelled, reason, ct);
        }
    }

    internal async Task RequireNoneWaitingAsync(VpnRecord record, CancellationToken ct)
    {
        if (await IsWaitingAsync(record.Id, ct))
        {
            throw RefusalException.Conflict($"A change to {record.Username} already waits for a second admin.");
        }
    }

    public Task<bool> IsWaitingAsync(string recordId, CancellationToken ct) =>
        db.VpnGrants.AnyAsync(own => own.RecordId == recordId && db.HeldGrants.Any(held => held.RequestId == own.RequestId), ct);
}
