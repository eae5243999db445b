using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Actions that were ordered together. An action that was ordered alone has one too, without a label.</summary>
public sealed class LifecycleBatch : Batch
{
    /// <summary>Free text, such as "disable".</summary>
    public string? Label { get; init; }

    /// <summary>As the admin gave it. It may name nothing.</summary>
    public string? RelatedTicketId { get; init; }

    public override string Title => LifecycleTypes.Describe(Label ?? "Lifecycle action");

    public override Target Target => new(Kinds.Lifecycle, Id);

    public override bool IsScheduled => true;

    public override bool IsUndoable => !IsTakenOver;
}
