using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.DailyCheck;

/// <summary>The progress of the daily check. There is at most one row, and its revision lets only one node advance it.</summary>
public sealed class DailyCheckState : Revised
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; } = 1;

    /// <summary>The latest day whose check has been queued.</summary>
    public required DateOnly Queued { get; set; }

    /// <summary>The latest day whose mails have been queued.</summary>
    public required DateOnly Mailed { get; set; }

    /// <summary>Direct grants up to this time have been reported.</summary>
    public required DateTimeOffset CoveredUntil { get; set; }

    /// <summary>The admins' addresses at the last check, to tell them that the directory does not answer.</summary>
    public List<string> Admins { get; set; } = [];
}
