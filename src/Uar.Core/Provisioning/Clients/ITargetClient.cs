using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Clients;

/// <param name="Id">Survives a rename where the target has such ids. Elsewhere it is the name.</param>
public record FoundEntitlement(string Id, string Name);

/// <summary>An account in a target.</summary>
/// <param name="Id">Null in a target that knows people only by name.</param>
public record FoundUser(string? Id, string Name)
{
    public string Key => Id ?? Name;

    /// <summary>The id of the person for whom Uar made it.</summary>
    public string? MadeFor { get; init; }

    public bool IsLocked { get; init; }

    /// <summary>The SSH keys that Uar wrote to the account.</summary>
    public IReadOnlyList<string> SshKeys { get; init; } = [];
}

/// <summary>
/// The API calls of one kind of target; <see cref="ClientConnector"/> does the rest. A change succeeds if it was already made. A call
/// throws <see cref="OutageException"/> when it may work later, and <see cref="StepFailedException"/> when someone must act first. A failed
/// read must throw, never report "absent". One instance serves concurrent calls.
/// </summary>
public interface ITargetClient : IDisposable
{
    /// <summary>True when two changes must not run at once, on any node.</summary>
    bool ChangesOneAtATime => false;

    /// <summary>Throws unless the target answers, and lets Uar read what it needs.</summary>
    Task CheckAsync(CancellationToken ct);

    /// <summary>Throws unless Uar may change who has the entitlement. It changes nothing.</summary>
    Task CheckRightsAsync(FoundEntitlement entitlement, CancellationToken ct);

    /// <inheritdoc cref="IListingConnector.SearchAsync"/>
    Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct);

    /// <param name="name">As an admin typed it.</param>
    Task<FoundEntitlement?> FindAsync(string name, CancellationToken ct);

    /// <summary>The entitlement as it is now; null when it has been deleted. A target without ids has nothing to look up.</summary>
    Task<FoundEntitlement?> FollowAsync(FoundEntitlement known, CancellationToken ct) => Task.FromResult<FoundEntitlement?>(known);

    /// <summary>Why no resource may give the entitlement, such as power over the target itself. Null when it is safe to give.</summary>
    Task<string?> ObjectionToAsync(FoundEntitlement entitlement, CancellationToken ct);

    /// <inheritdoc cref="IListingConnector.MembersAsync"/>
    Task<IReadOnlyList<Member>?> MembersAsync(FoundEntitlement entitlement, CancellationToken ct);

    /// <param name="username">Any text but an empty one.</param>
    Task<FoundUser?> FindUserAsync(string username, CancellationToken ct);

    /// <summary>Finds an account by its id. Null when it has been deleted, or the target has no ids.</summary>
    Task<FoundUser?> FollowUserAsync(string id, CancellationToken ct) => Task.FromResult<FoundUser?>(null);

    /// <summary>The value by which the entitlement lists the account. Uar stores it, to remove the member even after a rename.</summary>
    string MemberOf(FoundEntitlement entitlement, FoundUser user) => user.Key;

    Task<Seen> LookAsync(FoundEntitlement entitlement, string member, Wanted wanted, CancellationToken ct);

    /// <param name="seen">What the look before it returned.</param>
    Task GiveAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct);

    /// <summary>Removes the member. It may be called even though the last look did not show the membership, as reads can lag.</summary>
    /// <exception cref="NotYetException">It has done what it can for now.</exception>
    Task TakeAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct);
}
