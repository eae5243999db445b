using System.ComponentModel.DataAnnotations;

namespace Uar.Core.Processes.Slack;

/// <summary>Where in Slack an approval was posted.</summary>
public sealed class SlackMessage
{
    [Key]
    public required string TaskId { get; init; }

    public required string Channel { get; init; }

    public required string Ts { get; init; }
}
