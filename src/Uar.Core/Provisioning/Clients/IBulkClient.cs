using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Provisioning.Clients;

/// <summary>A client that can serve many people in one call. Whoever it leaves out is seen to alone.</summary>
public interface IBulkClient : ITargetClient
{
    /// <returns>By the usernames as they were asked for.</returns>
    Task<Dictionary<string, FoundUser>> FindUsersAsync(IReadOnlyList<string> usernames, CancellationToken ct);

    /// <summary>Those who are direct members.</summary>
    Task<HashSet<string>> MembersAmongAsync(FoundEntitlement entitlement, IReadOnlyList<string> members, CancellationToken ct);

    /// <summary>It may refuse all when one of them is so already.</summary>
    Task ChangeAllAsync(FoundEntitlement entitlement, IReadOnlyList<string> members, Wanted wanted, CancellationToken ct);
}
