using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Provisioning.Targets;

/// <summary>
/// A connector whose target can serve many people in one call. Both methods get assignments with the same entitlement and the same wanted
/// state. They may skip any of them: those that are not confirmed are then handled singly.
/// </summary>
public interface IBulkConnector : IConnector
{
    /// <summary>Where this is false, neither method is called.</summary>
    bool ServesMany => true;

    Task<IReadOnlyDictionary<Assignment, Seen>> LookAtAllAsync(IReadOnlyList<Assignment> alike, CancellationToken ct);

    Task ChangeAllAsync(IReadOnlyList<Assignment> alike, Action<Assignment, TargetChange> made, CancellationToken ct);
}
