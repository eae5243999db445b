using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Persons;

/// <summary>One human. Their username, name and address follow the directory; their id never changes.</summary>
[Index(nameof(DirectoryId), IsUnique = true)]
[Index(nameof(Username))]
[Index(nameof(Name))]
[Index(nameof(MergedIntoId))]
[Index(nameof(Email))]
[Index(nameof(LeftAt))]
[Index(nameof(LeavesAt))]
public sealed class Person : Revised
{
    /// <summary>Their first identity, so that two nodes which add them at once store one person. Without an identity, a new id.</summary>
    public string Id { get; init; } = Ids.New();

    /// <summary>Lower case. For someone without an account: their address, or the name that another system gave them.</summary>
    public required string Username { get; set; }

    public required string Name { get; set; }

    public string? Email { get; set; }

    /// <summary>The searchable fields in lower case. It is stored because SQLite's <c>lower</c> handles only ASCII.</summary>
    public string SearchText { get => $"{Username}\n{Name}\n{Email}".ToLowerInvariant(); private set => _ = value; }

    /// <summary>The directory account in which their access is given. Null while they have none.</summary>
    public string? DirectoryId { get; set; }

    public required DateTimeOffset CreatedAt { get; init; }

    /// <summary>When they left; null while they are active. A person who has left gets no access and cannot sign in.</summary>
    public DateTimeOffset? LeftAt { get; set; }

    /// <summary>The admin who marked them as left, or as leaving. Null when the directory showed it.</summary>
    public string? LeftBy { get; set; }

    public string? LeftReason { get; set; }

    /// <summary>The time of a future departure that an admin has scheduled.</summary>
    public DateTimeOffset? LeavesAt { get; set; }

    /// <summary>Set while the directory shows them as gone, but so many vanished at once that an admin must confirm it.</summary>
    public DateTimeOffset? SeemsGoneSince { get; set; }

    /// <summary>Set on a record that was merged into another. It then has no identity, and holds nothing.</summary>
    public string? MergedIntoId { get; set; }

    /// <summary>The ids of the records that were merged into this one.</summary>
    public List<string> FormerIds { get; set; } = [];

    /// <summary>Their last single sign-on. A provider cannot be asked who holds a role, so what it said then is kept.</summary>
    public DateTimeOffset? SignedOnAt { get; set; }

    /// <summary>
    /// The values of the roles claim at their last sign-on that gave a role. Used to choose whom to ask, never to authorize.
    /// </summary>
    public List<string> ClaimedRoleValues { get; set; } = [];

    /// <summary>The address that the provider had verified.</summary>
    public string? ClaimedEmail { get; set; }

    /// <summary>When a mailed link last set their password, or linked a sign-on. A first passkey then needs an admin.</summary>
    public DateTimeOffset? LetInByMailAt { get; set; }

    [NotMapped]
    public bool HasLeft => LeftAt is not null;

    /// <summary>True for the placeholder of a stored username that could not be resolved to a person.</summary>
    [NotMapped]
    public bool IsUnknown => HasLeft && LeftBy is null && DirectoryId is null;

    [NotMapped]
    public IReadOnlyList<string> AllIds => [Id, .. FormerIds];

    [NotMapped]
    public Target Target => new(Kinds.Person, Id);

    /// <summary>A temporary person for an account whose holder is not stored yet. It is never saved.</summary>
    public static Person StandIn(DirectoryAccount account) => new()
    {
        Id = account.Id,
        DirectoryId = account.Id,
        Username = account.Username,
        Name = account.Name,
        Email = account.Email,
        CreatedAt = default,
    };

    public bool IsDescribedBy(string username, string name, string? email) => (Username, Name, Email) == (username, name, email);
}
