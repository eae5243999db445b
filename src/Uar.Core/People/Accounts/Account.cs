using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Accounts;

public enum AccountOrigin
{
    /// <summary>Uar made it, and enables and disables it.</summary>
    Created,

    /// <summary>It existed before. It gains and loses our groups, and is disabled only by an admin's lifecycle action.</summary>
    Linked,
}

/// <summary>A directory entry that Uar manages. Any change of its grants touches it, so that a stale sync runs again.</summary>
[Index(nameof(DirectoryId), IsUnique = true)]
[Index(nameof(Username))]
[Index(nameof(Email))]
public sealed class Account : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string DirectoryId { get; init; }

    public required string Username { get; set; }

    public required string Name { get; init; }

    public string? Email { get; set; }

    public required AccountOrigin Origin { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    /// <summary>When the holder of a created account first set a password. Until then it stays disabled.</summary>
    public DateTimeOffset? ActivatedAt { get; set; }

    /// <summary>True while it is disabled by our own doing. An account that someone else disabled is not ours to enable.</summary>
    public bool KeptDisabled { get; set; } = true;

    /// <summary>The system that it came from had opened it before its holder chose a password. Uar does not close it for that.</summary>
    public bool WasOpenOnImport { get; init; }

    [NotMapped]
    public Target Target => new(Kinds.Account, Id);

    [NotMapped]
    public bool AwaitsActivation => Origin == AccountOrigin.Created && ActivatedAt is null;
}
