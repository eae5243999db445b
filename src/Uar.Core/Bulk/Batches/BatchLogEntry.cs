using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

[Index(nameof(BatchId), nameof(At))]
public sealed class BatchLogEntry
{
    public string Id { get; init; } = Ids.New();

    public required string BatchId { get; init; }

    public Batch? Batch { get; init; }

    /// <summary>Such as <c>batch_created</c> or <c>ad_account_failed</c>.</summary>
    public required string Action { get; init; }

    public required string Text { get; init; }

    public required string Actor { get; init; }

    public string? Username { get; init; }

    public bool Succeeded { get; init; }

    public required DateTimeOffset At { get; init; }
}
