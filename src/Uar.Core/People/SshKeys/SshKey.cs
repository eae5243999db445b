using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.SshKeys;

/// <summary>A public key that a person has added on their profile.</summary>
[Index(nameof(PersonId), nameof(Fingerprint), IsUnique = true)]
public sealed class SshKey
{
    public string Id { get; init; } = Ids.New();
    public required string PersonId { get; init; }

    /// <summary>Its type and its Base-64 text, without options or a comment.</summary>
    public required string Key { get; init; }

    /// <summary>As <c>ssh-keygen -l</c> prints it.</summary>
    public required string Fingerprint { get; init; }

    public string? Comment { get; init; }
    public required DateTimeOffset AddedAt { get; init; }
}

public sealed record SshKeysChanged(Person Person);
