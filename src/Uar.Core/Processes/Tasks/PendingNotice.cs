using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Tasks;

/// <summary>A task that waits to be named in its approvers' next digest.</summary>
public sealed class PendingNotice
{
    public string Id { get; init; } = Ids.New();

    public required string TaskId { get; init; }

    public required bool IsReminder { get; init; }

    public required DateTimeOffset QueuedAt { get; init; }
}
