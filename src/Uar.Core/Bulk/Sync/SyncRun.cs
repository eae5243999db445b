using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;

namespace Uar.Core.Bulk.Sync;

/// <summary>
/// One infrastructure sync: it puts campus accounts that Uar has no record of under grants. A dry run's rows stay planned.
/// </summary>
[Index(nameof(IsRunning), IsUnique = true)]
public sealed class SyncRun : Batch
{
    public required bool IsDryRun { get; init; }

    /// <summary>The dry run that this run carries out. The run gives nothing that the dry run did not list.</summary>
    public string? DryRunId { get; init; }

    /// <summary>The roles that the admin had from single sign-on, which a job cannot look up.</summary>
    public List<string> ClaimedRoles { get; init; } = [];

    /// <summary>True or null, never false, so that the unique index allows only one running sync.</summary>
    public bool? IsRunning { get; set; }

    /// <summary>How many campus accounts it looks at. Null until each has its row.</summary>
    public int? Accounts { get; set; }

    /// <summary>All VPN records when it began.</summary>
    public int VpnRecords { get; set; }

    public int VpnRecordsWithoutAccount { get; set; }

    /// <summary>Set when its rows are pruned: the <see cref="SyncCount"/> list that they added up to.</summary>
    public string? CountsJson { get; set; }

    [NotMapped]
    public bool IsPruned => CountsJson is not null;

    [NotMapped]
    public bool CanBeCarriedOut => this is { IsDryRun: true, IsPruned: false, IsRunning: null, CancelledBy: null };

    public override string Title => IsDryRun ? "Dry run of the sync" : "Sync";

    public override Target Target => Target.All(Kinds.Drift);

    public override bool IsUndoable => !IsTakenOver;
}

/// <summary>The state of a sync's row, as the portal's API and the counts of pruned runs have it.</summary>
public enum SyncAction
{
    /// <summary>Is to be adopted, or was not reached.</summary>
    Planned,
    Adopted,
    Unchanged,
    Skipped,
    Failed,
}

/// <summary>What one sync did, or would do, about one account. It grants the groups in <see cref="BatchRow.FormerGroups"/>.</summary>
public sealed class SyncRow : BatchRow
{
    public bool GivesVpn { get; set; }

    /// <summary>The VPN record that the person had, or that the sync made.</summary>
    [Column(nameof(VpnRecordId))]
    public string? VpnRecordId { get; set; }

    [NotMapped]
    public SyncAction Action => ActionOf(State);

    public override string Change => string.Join(
        ", ",
        FormerGroups.Select(group => $"Grant of {DistinguishedName.CommonName(group)}").Concat(GivesVpn ? ["Limited VPN access"] : []));

    public static SyncAction ActionOf(BatchRowState state) => state switch
    {
        BatchRowState.Planned or BatchRowState.Waiting => SyncAction.Planned,
        BatchRowState.Held or BatchRowState.Confirming or BatchRowState.Done => SyncAction.Adopted,
        BatchRowState.Unchanged => SyncAction.Unchanged,
        BatchRowState.Failed or BatchRowState.Blocked => SyncAction.Failed,
        _ => SyncAction.Skipped,
    };
}
