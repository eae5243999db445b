using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Provisioning.Clients;

/// <summary>Ties a person to their account in a target, so that the next holder of their username does not inherit it.</summary>
[PrimaryKey(nameof(Target), nameof(PersonId))]
[Index(nameof(Target), nameof(Key), IsUnique = true)]
public sealed class TargetAccount
{
    public required string Target { get; init; }
    public required string PersonId { get; init; }

    /// <summary>The account's id, or its name in a target without ids.</summary>
    public required string Key { get; set; }

    /// <summary>As the target last showed it.</summary>
    public required string Name { get; set; }

    /// <summary>True while Uar itself keeps the account locked. Uar never unlocks an account that someone else locked.</summary>
    public bool KeptLocked { get; set; }
}
