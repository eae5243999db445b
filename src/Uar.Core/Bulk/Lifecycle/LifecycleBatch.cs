using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Actions that were ordered together. Its state and counts are read from them.</summary>
[Index(nameof(CreatedAt))]
public sealed class LifecycleBatch
{
    public string Id { get; init; } = Ids.New();

    /// <summary>Free text, such as "disable".</summary>
    public required string Label { get; init; }

    public required string Description { get; init; }

    public required string RequestedBy { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public string? RelatedTicketId { get; init; }

    public string? Notes { get; init; }

    public List<LifecycleAction> Actions { get; } = [];
}
