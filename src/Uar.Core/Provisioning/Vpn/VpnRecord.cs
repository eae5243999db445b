using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Vpn;

public enum VpnState
{
    Pending,
    Active,
    Disabled,
    Revoked,
}

/// <summary>Says who may use which VPN portal. It is a record only: Uar contacts no VPN device.</summary>
[Index(nameof(Username), IsUnique = true)]
[Index(nameof(RequestId))]
[Index(nameof(DirectoryId))]
[Index(nameof(ImportId))]
[Index(nameof(BatchId))]
[Index(nameof(Name))]
[Index(nameof(CreatedAt))]
[Index(nameof(ExpiresAt))]
[Index(nameof(State), nameof(ExpiresAt))]
[Index(nameof(Portal), nameof(State))]
public sealed class VpnRecord : Revised
{
    public string Id { get; init; } = Ids.New();

    /// <summary>Lower case.</summary>
    public required string Username { get; init; }

    public required string Name { get; set; }

    public string? Email { get; set; }

    /// <summary>The searchable fields in lower case. It is stored because SQLite's <c>lower</c> handles only ASCII.</summary>
    public string SearchText
    {
        get => $"{Username}\n{Name}\n{Email}\n{DirectoryUsername}".ToLowerInvariant();
        private set => _ = value;
    }

    public required string Portal { get; set; }

    public VpnState State { get; set; }

    /// <summary>True while an admin keeps it inactive. Other grants do not reactivate it; only a decision about VPN access does.</summary>
    public bool IsKeptOff { get; set; }

    /// <summary>While it is active: the end of its grants, or the chosen end if that comes first.</summary>
    public DateTimeOffset? ExpiresAt { get; set; }

    /// <summary>The end that an admin gave it.</summary>
    public DateTimeOffset? ChosenEnd { get; set; }

    /// <summary>Null until it is tied to an account, or gets its first grant.</summary>
    public string? PersonId { get; private set; }

    public Person? Person { get; private set; }

    /// <summary>The holder's directory account, if they have one.</summary>
    public string? DirectoryId { get; private set; }

    public string? DirectoryUsername { get; set; }

    /// <summary>The latest request whose workflow gave it.</summary>
    public string? RequestId { get; set; }

    public string? BatchId { get; init; }

    public string? ImportId { get; init; }

    public string? Notes { get; set; }

    public bool FacultyApproved { get; set; }

    public DateTimeOffset? FacultyApprovedAt { get; set; }

    public DateTimeOffset? DisabledAt { get; set; }

    public string? DisabledBy { get; set; }

    public string? DisabledReason { get; set; }

    public DateTimeOffset? RevokedAt { get; set; }

    public string? RevokedBy { get; set; }

    public string? RevokedReason { get; set; }

    public bool CanRestore { get; set; } = true;

    public DateTimeOffset? RestoredAt { get; set; }

    public string? RestoredBy { get; set; }

    public string CreatedBy { get; init; } = VpnLog.BySystem;

    public required DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset UpdatedAt { get; set; }

    /// <summary>The number of its latest log entry.</summary>
    public int LastEntry { get; set; }

    [NotMapped]
    public Target Target => new(Kinds.Vpn, Id);

    public void BelongTo(Person person) =>
        (Person, PersonId, DirectoryId, DirectoryUsername) =
            (person, person.Id, person.DirectoryId, person.DirectoryId is null ? DirectoryUsername : person.Username);

    /// <summary>
    /// True when the record may be this person's. It is used only to refuse, so a matching username or address counts too.
    /// </summary>
    public bool IsHeldBy(Principal person) =>
        person.Is(PersonId) || Username == person.Username
        || (Email is not null && string.Equals(Email, person.Email, StringComparison.OrdinalIgnoreCase));

    public void SetFacultyApproval(bool approved, DateTimeOffset now) =>
        (FacultyApproved, FacultyApprovedAt) = (approved, approved ? FacultyApprovedAt ?? now : null);
}
