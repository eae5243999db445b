using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Reconciliation;

/// <summary>One comparison of the managed groups with the live grants.</summary>
public sealed class ReconciliationRun : Revised
{
    /// <summary>One more than the last, so that two nodes cannot both start the next run.</summary>
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public required int Id { get; init; }

    public required DateTimeOffset StartedAt { get; init; }

    /// <summary>The username of whoever started it. Null for a scheduled run.</summary>
    public string? StartedBy { get; init; }

    public DateTimeOffset? FinishedAt { get; set; }

    public int Groups { get; set; }

    public int Missing { get; set; }

    public int Extra { get; set; }

    /// <summary>How many removals of extra members it started without asking an admin.</summary>
    public int Removed { get; set; }

    /// <summary>How many removals it left for an admin to confirm, because they were unusually many.</summary>
    public int Held { get; set; }

    /// <summary>One sentence for each group that could not be read whole. Nothing was done about those groups.</summary>
    public List<string> Problems { get; set; } = [];
}
