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

/// <summary>A directory entry that Uar manages.</summary>
[Index(nameof(DirectoryId), IsUnique = true)]
[Index(nameof(Username))]
[Index(nameof(Email))]
public sealed class Account : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string DirectoryId { get; init; }

    public required string Username { get; set; }

    public required string Name { get; set; }

    public string? Email { get; set; }

    public required AccountOrigin Origin { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    /// <summary>When the holder of a created account first set a password. Until then it stays disabled.</summary>
    public DateTimeOffset? ActivatedAt { get; set; }

    /// <summary>True while Uar itself keeps the account disabled. If anyone else disables it, its holder counts as having left.</summary>
    public bool KeptDisabled { get; set; }

    /// <summary>True when it was imported as enabled although its holder had set no password yet. Uar then leaves it enabled.</summary>
    public bool WasOpenOnImport { get; init; }

    [NotMapped]
    public Target Target => new(Kinds.Account, Id);

    [NotMapped]
    public bool AwaitsActivation => Origin == AccountOrigin.Created && ActivatedAt is null;

    /// <summary>The name of the lock that is held while a directory account is being changed.</summary>
    public static string LockOf(string directoryId) => $"account/{directoryId}";
}
