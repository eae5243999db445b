using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Vpn;

/// <param name="SkippedBecause">Null for a record that was changed.</param>
public sealed record VpnOutcome(VpnRecord Record, VpnState OldState, string? SkippedBecause);

/// <summary>Puts several records in one state. Each is changed by itself, so one that is refused holds up no other.</summary>
[Scoped]
public sealed class ChangeManyVpnRecords(UarDb db, Gate gate, ChangeVpnRecord change)
{
    public const int Most = 500;

    public async Task<IReadOnlyList<VpnRecord>> PreviewAsync(IReadOnlyList<string?> ids, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Vpn), ct);
        var wanted = ids.Distinct().ToList();
        if (wanted.Count is 0 or > Most)
        {
            throw RefusalException.Invalid("ids", $"Choose between 1 and {Most} records.");
        }

        var records = await db.VpnRecords.AsNoTracking().Where(record => wanted.Contains(record.Id))
            .OrderBy(record => record.Username).ToListAsync(ct);
        return records.Count == wanted.Count ? records : throw RefusalException.NotFound("VPN record");
    }

    /// <param name="facultyApproved">Whether the faculty has approved. Null leaves each record as it is in that respect.</param>
    public async Task<IReadOnlyList<VpnOutcome>> RunAsync(
        IReadOnlyList<string?> ids, VpnState state, string? reason, bool? facultyApproved, CancellationToken ct)
    {
        var records = await PreviewAsync(ids, ct);
        reason = VpnFields.Reason(reason);
        var outcomes = new List<VpnOutcome>();
        foreach (var record in records)
        {
            outcomes.Add(await ChangeAsync(record, state, reason, facultyApproved ?? record.FacultyApproved, ct));
        }

        return outcomes;
    }

    private async Task<VpnOutcome> ChangeAsync(VpnRecord record, VpnState state, string reason, bool approved, CancellationToken ct)
    {
        if (record.State == state && record.FacultyApproved == approved && (state == VpnState.Active || record.IsKeptOff))
        {
            return new VpnOutcome(record, state, $"{record.Username} is {state.ToString().ToLowerInvariant()} already.");
        }

        try
        {
            return new VpnOutcome(await change.SetStateAsync(record.Id, state, reason, approved, ct), record.State, SkippedBecause: null);
        }
        catch (RefusalException refusal) when (refusal.Kind != RefusalKind.Unavailable)
        {
            return new VpnOutcome(record, record.State, refusal.Message);
        }
    }
}
