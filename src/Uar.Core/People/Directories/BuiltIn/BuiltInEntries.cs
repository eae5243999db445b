using Microsoft.EntityFrameworkCore;

namespace Uar.Core.People.Directories.BuiltIn;

[Index(nameof(Username), IsUnique = true)]
[Index(nameof(Email))]
public sealed class BuiltInUser
{
    public string Id { get; init; } = Guid.NewGuid().ToString();

    public required string Username { get; init; }

    public required string Name { get; set; }

    public string? Email { get; set; }

    public string? Description { get; set; }

    public string? Department { get; set; }

    public string? Title { get; set; }

    /// <summary>A username.</summary>
    public string? Manager { get; set; }

    public string? PasswordHash { get; set; }

    public bool Enabled { get; set; }

    public DateTimeOffset? ExpiresAt { get; set; }

    public DateTimeOffset? CreatedAt { get; init; }
}

public sealed class BuiltInGroup
{
    /// <summary>The normalized DN.</summary>
    public required string Id { get; init; }

    public required string Dn { get; init; }
}

[PrimaryKey(nameof(GroupId), nameof(MemberId))]
[Index(nameof(MemberId))]
public sealed class BuiltInMembership
{
    public required string GroupId { get; init; }

    /// <summary>The id of a user, or of a nested group.</summary>
    public required string MemberId { get; init; }
}
