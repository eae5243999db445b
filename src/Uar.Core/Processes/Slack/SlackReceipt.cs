using System.ComponentModel.DataAnnotations;

namespace Uar.Core.Processes.Slack;

/// <summary>A Slack click that has been handled. It is kept while its signature is still valid, to refuse a replay.</summary>
public sealed class SlackReceipt
{
    [Key]
    public required string Signature { get; init; }

    /// <summary>Real time, also in the demo.</summary>
    public required DateTimeOffset At { get; init; }
}
