using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Sync;

public enum SyncRunState
{
    Running,
    Completed,

    /// <summary>It went through, but some people could not be adopted.</summary>
    Partial,
    Failed,
}

/// <summary>One infrastructure sync: it puts campus accounts that Uar has no record of under grants.</summary>
[Index(nameof(StartedAt))]
[Index(nameof(IsRunning), IsUnique = true)]
public sealed class SyncRun : Revised
{
    public string Id { get; init; } = Ids.New();

    public required bool IsDryRun { get; init; }

    /// <summary>The dry run that it carries out. It then gives nothing that this did not list.</summary>
    public string? DryRunId { get; init; }

    public required string Reason { get; init; }

    /// <summary>The end of the grants that it gives; null for the resource's own limit.</summary>
    public DateTimeOffset? Until { get; init; }

    public required string StartedBy { get; init; }

    public required string StartedById { get; init; }

    /// <summary>The roles that the admin had from single sign-on, which a job cannot look up.</summary>
    public List<string> ClaimedRoles { get; init; } = [];

    public required string Channel { get; init; }

    public required DateTimeOffset StartedAt { get; init; }

    public DateTimeOffset? FinishedAt { get; set; }

    /// <summary>True or null, so that the index lets only one run at a time.</summary>
    public bool? IsRunning { get; set; } = true;

    public SyncRunState State { get; set; }

    /// <summary>Why it failed.</summary>
    public string? Problem { get; set; }

    /// <summary>How many campus accounts it looks at. Null until each has its row.</summary>
    public int? Accounts { get; set; }

    /// <summary>All VPN records when it began.</summary>
    public int VpnRecords { get; set; }

    public int VpnRecordsWithoutAccount { get; set; }

    /// <summary>Set when its rows are pruned: the <see cref="SyncCount"/> list that they added up to.</summary>
    public string? CountsJson { get; set; }

    [NotMapped]
    public bool IsPruned => CountsJson is not null;
}

public enum SyncAction
{
    /// <summary>Is to be adopted. The rows of a dry run stay so.</summary>
    Planned,
    Adopted,
    Unchanged,
    Skipped,
    Failed,
}

/// <summary>What one sync did, or would do, about one account.</summary>
[Index(nameof(RunId), nameof(DirectoryId), IsUnique = true)]
[Index(nameof(RunId), nameof(Username))]
[Index(nameof(Action), nameof(RunId))]
public sealed class SyncRow : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string RunId { get; init; }

    public required string DirectoryId { get; init; }

    public required string Username { get; init; }

    public required string Name { get; init; }

    public required string Email { get; init; }

    public SyncAction Action { get; set; }

    /// <summary>The normalized DNs of the groups that the person is in already, and gets a grant of.</summary>
    public List<string> Groups { get; set; } = [];

    public bool GivesVpn { get; set; }

    public string? RequestId { get; set; }

    public string? VpnRecordId { get; set; }

    /// <summary>Why it was skipped or failed, or what it still waits for.</summary>
    public string? Note { get; set; }

    public required DateTimeOffset At { get; set; }
}
