using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Provisioning.Clients;

/// <summary>A client that can serve many people in one call. Anyone whom it leaves out is then handled singly.</summary>
public interface IBulkClient : ITargetClient
{
    /// <returns>The accounts found, keyed by the usernames exactly as they were passed.</returns>
    Task<Dictionary<string, FoundUser>> FindUsersAsync(IReadOnlyList<string> usernames, CancellationToken ct);

    /// <summary>Returns those of the given members who have the entitlement directly.</summary>
    Task<HashSet<string>> MembersAmongAsync(FoundEntitlement entitlement, IReadOnlyList<string> members, CancellationToken ct);

    /// <summary>Adds or removes many members. The whole call may be refused if one is already added or removed.</summary>
    Task ChangeAllAsync(FoundEntitlement entitlement, IReadOnlyList<string> members, Wanted wanted, CancellationToken ct);
}
