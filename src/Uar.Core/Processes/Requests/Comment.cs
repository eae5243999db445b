using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Requests;

/// <summary>A note among staff. The requester does not see it.</summary>
public sealed class Comment
{
    public string Id { get; init; } = Ids.New();

    public required string RequestId { get; init; }

    public Request? Request { get; init; }

    public required string Author { get; init; }

    public required string Text { get; init; }

    public required DateTimeOffset At { get; init; }
}
