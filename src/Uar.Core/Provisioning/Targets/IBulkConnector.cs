using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Provisioning.Targets;

/// <summary>
/// A connector whose target can serve many people in one call. Both methods get assignments that want the same of one entitlement. They
/// may leave any of them out: what is not confirmed this way is then done person by person.
/// </summary>
public interface IBulkConnector : IConnector
{
    /// <summary>Where this is false, neither method is called.</summary>
    bool ServesMany => true;

    Task<IReadOnlyDictionary<Assignment, Seen>> LookAtAllAsync(IReadOnlyList<Assignment> alike, CancellationToken ct);

    Task ChangeAllAsync(IReadOnlyList<Assignment> alike, Action<Assignment, TargetChange> made, CancellationToken ct);
}
