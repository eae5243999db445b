using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Portal.Importing.Portal;

/// <summary>Gives each active imported VPN record a grant: that of its request or batch account if it fits, else a new one.</summary>
[Scoped]
internal sealed class OldVpnGrants(UarDb db, ImportRun run, ImportedAccounts accounts, ImportedGrants imported, OldDirectGrants direct)
{
    /// <summary>Ends that differ by no more than this are one end, rounded in two ways.</summary>
    private static readonly TimeSpan Rounding = TimeSpan.FromDays(1);

    /// <summary>When, and by whom, each record was first made active.</summary>
    private readonly Dictionary<string, (DateTimeOffset At, string By)> _activations = [];

    private Dictionary<string, Resource> _resources = [];
    private Dictionary<string, Grant> _byRequest = [];

    public async Task ReadActivationsAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var row in portal.ReadAsync("VPNAccountStatusLog", ct).Where(row => row.Key("newStatus") == "active"))
        {
            _activations.TryAdd(row.Text("accountId"), (row.CreatedAt, row.Actor("changedBy")));
        }
    }

    /// <summary>Loads what the next chunk of records needs.</summary>
    public async Task LoadAsync(List<string> requestIds, CancellationToken ct)
    {
        _resources = await direct.ResourcesAsync(ct);
        _byRequest = await db.Grants.AsNoTracking().Where(grant => grant.CurrentRequestId != null)
            .Among(grant => grant.RequestId, requestIds).ToDictionaryAsync(grant => grant.RequestId, ct);
    }

    /// <param name="accountRequestId">The request of the account that the record's batch made for the same person.</param>
    /// <returns>The id of the request whose grant keeps, or kept, the record active.</returns>
    public string? Settle(VpnRecord record, string? accountRequestId, Batch? batch)
    {
        var grant = _byRequest.GetValueOrDefault(record.RequestId ?? (record.DirectoryId is null ? null : accountRequestId) ?? "");
        grant = (record.PersonId ?? grant?.PersonId) == grant?.PersonId ? grant : null;
        if (grant is not null)
        {
            record.BelongTo(db.People.Find(grant.PersonId)!);
            imported.Reassign(record.PersonId!);
        }
        if (record.State != VpnState.Active)
        {
            var wasActive = record.State != VpnState.Pending && _activations.ContainsKey(record.Id);
            return grant?.RequestId ?? (wasActive ? AddOwn(record, record.ExpiresAt, batch).RequestId : null);
        }

        // When the portal undoes a batch it leaves the VPN records active, though their access was meant to end then.
        var undoneAt = batch is { State: BatchState.Cancelled or BatchState.Failed } ? batch.CompletedAt : null;
        var end = new[] { record.ExpiresAt, undoneAt }.Min();
        var isOverdue = end <= run.Now;
        if (grant is not null && Covers(grant, record.Portal, end, isOverdue))
        {
            record.ChosenEnd = !isOverdue && end + Rounding < (grant.Until ?? DateTimeOffset.MaxValue) ? end : null;
            record.ExpiresAt = record.ChosenEnd ?? grant.Until;
            return grant.RequestId;
        }

        if (grant is { State: GrantState.Ended })
        {
            run.Report.Note(
                "VPN records are active although the access of their request has ended. They stay active: look at each.", record.Username);
        }

        // An overdue grant has no end until an admin settles it, so the sweep leaves the record alone.
        var own = AddOwn(record, end, batch);
        (record.ExpiresAt, record.ChosenEnd) = (own.Until, own.Until);
        return own.RequestId;
    }

    private bool Covers(Grant grant, string portal, DateTimeOffset? end, bool isOverdue) =>
        grant.State == GrantState.Live && _resources.GetValueOrDefault(grant.ResourceKey)?.VpnPortal == portal
        && isOverdue == grant.OverdueSince.HasValue && !(grant.Until + Rounding < (end ?? DateTimeOffset.MaxValue));

    private Grant AddOwn(VpnRecord record, DateTimeOffset? end, Batch? batch)
    {
        var (from, by) = _activations.GetValueOrDefault(record.Id, (record.CreatedAt, record.CreatedBy));
        var reason = batch?.Description ?? $"The {record.Portal} VPN portal, given in the UAR Portal";
        var grant = direct.Add(new OldAccess(
            record.Username, record.Name, record.Email, _resources[VpnGrants.ResourceOf(record.Portal)], by, reason, from)
        {
            Until = end,
            PersonId = record.PersonId,
            AccountId = record.DirectoryId is null ? null : accounts.Find(record.DirectoryUsername) is { } entry
                ? accounts.AccountIdOf(entry)
                : null,
            DirectoryId = record.DirectoryId,
            Ended = record.State switch
            {
                VpnState.Active => null,
                VpnState.Revoked =>
                    (record.RevokedAt ?? record.UpdatedAt, record.RevokedBy, record.RevokedReason ?? "the VPN record was revoked"),
                _ => (record.DisabledAt ?? record.UpdatedAt, record.DisabledBy, record.DisabledReason ?? "the VPN record was disabled"),
            },
        });
        record.BelongTo(grant.Holder!);
        db.VpnGrants.Add(new VpnGrant
        {
            RequestId = grant.RequestId,
            RecordId = record.Id,
            Portal = record.Portal,
            GivenBy = by,
            Reason = reason,
            HasStarted = true,
        });
        return grant;
    }
}
