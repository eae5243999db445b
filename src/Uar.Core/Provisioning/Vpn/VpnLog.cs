using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Vpn;

/// <summary>One change of a record's state or portal.</summary>
[Index(nameof(RecordId), nameof(Number))]
public sealed class VpnLogEntry
{
    public string Id { get; init; } = Ids.New();

    public required string RecordId { get; init; }

    public VpnRecord? Record { get; init; }

    /// <summary>Counts up within the record, as entries can share a time.</summary>
    public required int Number { get; init; }

    /// <summary>Null for the record's creation.</summary>
    public VpnState? OldState { get; init; }

    public required VpnState NewState { get; init; }

    /// <summary>The portal before the change. Like <c>NewPortal</c>, it is set only when the portal changed.</summary>
    public string? OldPortal { get; init; }

    public string? NewPortal { get; init; }

    public required string By { get; init; }

    public string? Reason { get; init; }

    public required DateTimeOffset At { get; init; }
}

/// <summary>The only writer of a record's state and portal, so that no change misses the log or the audit.</summary>
[Scoped]
public sealed class VpnLog(UarDb db, AuditLog audit, TimeProvider clock)
{
    public const string BySystem = "system";

    public void Add(VpnRecord record, string reason)
    {
        db.VpnRecords.Add(record);
        Write(record, oldState: null, oldPortal: null, record.CreatedBy, reason);
        audit.Record("vpn_record.created", record.Target, new { record.Username, record.Portal, record.DirectoryUsername, reason });
    }

    public void SetState(VpnRecord record, VpnState state, string by, string reason)
    {
        var (before, now) = (record.State, clock.GetUtcNow());
        record.State = state;
        (record.DisabledAt, record.DisabledBy, record.DisabledReason) =
            state == VpnState.Disabled ? (now, by, reason) : default((DateTimeOffset?, string?, string?));
        if (state == VpnState.Revoked)
        {
            (record.RevokedAt, record.RevokedBy, record.RevokedReason) = (now, by, reason);
        }
        else if (before == VpnState.Revoked)
        {
            (record.RestoredAt, record.RestoredBy) = (now, by);
        }

        Write(record, before, oldPortal: null, by, reason);
        audit.Record("vpn_record.changed", record.Target, new { record.Username, state, record.ExpiresAt, reason }, new { state = before });
    }

    public void SetPortal(VpnRecord record, string portal, string by, string reason)
    {
        var before = record.Portal;
        if (portal != before)
        {
            record.Portal = portal;
            Write(record, record.State, before, by, reason);
            audit.Record("vpn_record.portal_changed", record.Target, new { record.Username, portal, reason }, new { portal = before });
        }
    }

    public void SetEnd(VpnRecord record, DateTimeOffset? end)
    {
        if (end != record.ExpiresAt)
        {
            audit.Record("vpn_record.moved", record.Target, new { record.Username, expiresAt = end }, new { record.ExpiresAt });
            (record.ExpiresAt, record.UpdatedAt) = (end, clock.GetUtcNow());
        }
    }

    private void Write(VpnRecord record, VpnState? oldState, string? oldPortal, string by, string reason)
    {
        record.UpdatedAt = clock.GetUtcNow();
        db.VpnLog.Add(new VpnLogEntry
        {
            RecordId = record.Id,
            Number = ++record.LastEntry,
            OldState = oldState,
            NewState = record.State,
            OldPortal = oldPortal,
            NewPortal = oldPortal is null ? null : record.Portal,
            By = by,
            Reason = reason,
            At = record.UpdatedAt,
        });
    }
}
