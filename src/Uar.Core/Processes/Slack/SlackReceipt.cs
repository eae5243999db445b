using System.ComponentModel.DataAnnotations;

namespace Uar.Core.Processes.Slack;

/// <summary>A click that was taken. It is kept for as long as its signature would pass a second time.</summary>
public sealed class SlackReceipt
{
    [Key]
    public required string Signature { get; init; }

    /// <summary>Real time, also in the demo.</summary>
    public required DateTimeOffset At { get; init; }
}
