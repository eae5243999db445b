using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Reconciliation;

public enum DriftState
{
    /// <summary>Has a grant but was not in the group, and is being put back.</summary>
    Missing,

    /// <summary>Is in the group without a grant.</summary>
    Extra,

    /// <summary>A member without a grant, whose removal waits for an admin to confirm it.</summary>
    Held,
    Removing,
    Removed,
    Adopted,
}

/// <summary>A difference that the latest run found. The next run replaces it; the audit log keeps what was done.</summary>
[Index(nameof(DirectoryId), nameof(Group), IsUnique = true)]
[Index(nameof(State))]
public sealed class Drift : Revised
{
    public string Id { get; init; } = Ids.New();

    /// <summary>The normalized DN.</summary>
    public required string Group { get; init; }

    public required string GroupName { get; init; }

    /// <summary>The resources that give this group today; none for the group of another term.</summary>
    public List<string> Resources { get; set; } = [];

    public required string DirectoryId { get; init; }

    public required string Username { get; init; }

    public required string Name { get; init; }

    /// <summary>In the group only through another one, which is not ours to change.</summary>
    public bool IsNested { get; set; }

    public DriftState State { get; set; }

    public required DateTimeOffset FirstSeenAt { get; init; }
}
