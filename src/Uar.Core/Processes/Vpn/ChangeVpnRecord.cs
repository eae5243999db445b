using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Vpn;

/// <summary>Null leaves a value as it is, and an empty text clears it.</summary>
/// <param name="Reason">Needed only with a new end.</param>
public sealed record VpnEdits(string? Name = null, string? Email = null, string? Notes = null, string? Until = null, string? Reason = null);

/// <summary>What an admin does to one record.</summary>
[Scoped]
public sealed class ChangeVpnRecord(
    UarDb db, UnitOfWork work, Gate gate, VpnChanges changes, AuditLog audit, SiteSettings site, TimeProvider clock)
{
    /// <param name="facultyApproved">Without it, activating a pending record counts as the faculty's approval.</param>
    public Task<VpnRecord> SetStateAsync(string id, VpnState state, string? reason, bool? facultyApproved, CancellationToken ct) =>
        ChangeAsync(
            id,
            async (record, admin) =>
            {
                var approved = facultyApproved ?? (record.FacultyApproved || (record.State, state) is (VpnState.Pending, VpnState.Active));
                await changes.SetStateAsync(record, state, reason ?? "", admin, ct);
                if (approved != record.FacultyApproved)
                {
                    record.SetFacultyApproval(approved, clock.GetUtcNow());
                    audit.Record("vpn_record.approval_noted", record.Target, new { record.Username, facultyApproved = approved });
                }
            },
            ct);

    public Task<VpnRecord> RestoreAsync(string id, string? reason, CancellationToken ct) =>
        ChangeAsync(id, (record, admin) => changes.RestoreAsync(record, reason ?? "", admin, ct), ct);

    public Task<VpnRecord> SetPortalAsync(string id, string? portal, string? reason, CancellationToken ct) =>
        ChangeAsync(id, (record, admin) => changes.SetPortalAsync(record, portal ?? "", reason ?? "", admin, ct), ct);

    public Task<VpnRecord> EditAsync(string id, VpnEdits edits, CancellationToken ct) => ChangeAsync(
        id,
        async (record, admin) =>
        {
            await EditTextsAsync(record, edits, admin, ct);
            if (edits.Until is { } until && !EndsAt(record, until))
            {
                await changes.SetEndAsync(record, VpnFields.End(until, clock.GetUtcNow(), site.TimeZone), edits.Reason ?? "", admin, ct);
            }
        },
        ct);

    public async Task<VpnComment> CommentAsync(string id, string? text, CancellationToken ct)
    {
        VpnComment? comment = null;
        await ChangeAsync(
            id,
            (record, admin) =>
            {
                var checkedText = UserText.Required(text, "comment", UserText.LongestComment, "Write a comment first.");
                comment = db.VpnComments.Add(
                    new() { RecordId = id, Text = checkedText, Author = admin.Username, CreatedAt = clock.GetUtcNow() }).Entity;
                audit.Record("vpn_record.commented", record.Target, new { record.Username, commentId = comment.Id });
                return Task.CompletedTask;
            },
            ct);
        return comment!;
    }

    private bool EndsAt(VpnRecord record, string until) => string.IsNullOrWhiteSpace(until)
        ? record.ExpiresAt is null
        : SiteTime.TryParseEnd(until, site.TimeZone, out var end) && end == record.ExpiresAt;

    private async Task EditTextsAsync(VpnRecord record, VpnEdits edits, Principal admin, CancellationToken ct)
    {
        var (before, wasOwn) = (new { record.Name, record.Email, record.Notes }, record.IsHeldBy(admin));
        record.Name = edits.Name is null ? record.Name : VpnFields.Name(edits.Name);
        record.Email = edits.Email is null ? record.Email : VpnFields.Email(edits.Email);
        record.Notes = edits.Notes is null ? record.Notes : VpnFields.Notes(edits.Notes);
        if (record.IsHeldBy(admin) != wasOwn)
        {
            throw await gate.DenyAsync(
                Actions.Manage, record.Target, "You cannot put your own address on a record, or take it off. Ask another admin.", ct);
        }

        var after = new { record.Name, record.Email, record.Notes };
        if (!after.Equals(before))
        {
            record.UpdatedAt = clock.GetUtcNow();
            audit.Record("vpn_record.edited", record.Target, after, before);
        }
    }

    private async Task<VpnRecord> ChangeAsync(string id, Func<VpnRecord, Principal, Task> change, CancellationToken ct)
    {
        var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Vpn, id), ct);
        return await work.RunAsync(
            async () =>
            {
                var record = await db.VpnRecords.FindAsync([id], ct) ?? throw RefusalException.NotFound("VPN record");
                await change(record, admin);
                return record;
            },
            ct);
    }
}
