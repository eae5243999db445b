using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Actions that were ordered together. An action that was ordered alone has one too, without a label.</summary>
public sealed class LifecycleBatch : Batch
{
    /// <summary>Free text, such as "disable".</summary>
    public string? Label { get; init; }

    /// <summary>A ticket id as the admin typed it. No such ticket need exist.</summary>
    public string? RelatedTicketId { get; init; }

    public override string Title => LifecycleTypes.Describe(Label ?? "Lifecycle action");

    public override Target Target => new(Kinds.Lifecycle, Id);

    public override bool IsScheduled => true;

    public override bool IsUndoable => !IsTakenOver;
}
