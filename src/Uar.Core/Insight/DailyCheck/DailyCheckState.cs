using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.DailyCheck;

/// <summary>How far the daily check has come. There is at most one row, and the nodes race for it.</summary>
public sealed class DailyCheckState : Revised
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; } = 1;

    /// <summary>The latest day whose check has been queued.</summary>
    public required DateOnly Queued { get; set; }

    /// <summary>The latest day whose letters have been queued.</summary>
    public required DateOnly Mailed { get; set; }

    /// <summary>Direct grants up to this time have been reported.</summary>
    public required DateTimeOffset CoveredUntil { get; set; }

    /// <summary>The admins' addresses at the last check, to tell them that the directory does not answer.</summary>
    public List<string> Admins { get; set; } = [];
}
