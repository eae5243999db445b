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
[Index(nameof(Group), nameof(Member), IsUnique = true)]
[Index(nameof(DirectoryId))]
[Index(nameof(State))]
public sealed class Drift : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string Target { get; init; }

    /// <summary>In the directory, the group's normalized DN. In another target, the entitlement's id.</summary>
    public required string Group { get; init; }

    public required string GroupName { get; init; }

    /// <summary>The resources that give this group today; none for the group of another term.</summary>
    public List<string> Resources { get; set; } = [];

    /// <summary>The value by which the target lists the member.</summary>
    public required string Member { get; init; }

    /// <summary>The member's directory account. Null when none matches.</summary>
    public string? DirectoryId { get; set; }

    public required string Username { get; set; }
    public required string Name { get; set; }

    /// <summary>True when the membership is indirect, such as through another group, so that Uar cannot remove it.</summary>
    public bool IsNested { get; set; }

    public DriftState State { get; set; }

    public required DateTimeOffset FirstSeenAt { get; init; }
}
