using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.VpnImports;

public enum MatchState
{
    Unmatched,

    /// <summary>The directory has an account that fits, and no admin has accepted it yet.</summary>
    Proposed,

    /// <summary>Ready to become a record.</summary>
    Matched,

    /// <summary>An admin left it out.</summary>
    NoMatch,

    /// <summary>Its name is taken, or more than one account fits.</summary>
    Conflict,
}

[Index(nameof(ImportId), nameof(Number))]
[Index(nameof(ImportId), nameof(State), nameof(Number))]
public sealed class VpnImportRow : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string ImportId { get; init; }

    public VpnImport? Import { get; init; }

    /// <summary>Its place in the file.</summary>
    public required int Number { get; init; }

    public required string Username { get; init; }

    public string? Name { get; init; }

    public string? Email { get; init; }

    public string? Notes { get; init; }

    /// <summary>Its cells by heading, as JSON.</summary>
    public string? RawJson { get; init; }

    public MatchState State { get; set; }

    /// <summary>True once the directory was searched for it.</summary>
    public bool IsLookedUp { get; set; }

    public string? DirectoryId { get; set; }

    public string? DirectoryUsername { get; set; }

    public string? DirectoryName { get; set; }

    public string? DirectoryEmail { get; set; }

    public string? Department { get; init; }

    public string? MatchedBy { get; set; }

    public DateTimeOffset? MatchedAt { get; set; }

    public string? MatchNotes { get; set; }

    /// <summary>Why no record could be made from it.</summary>
    public string? Error { get; set; }

    public string? RecordId { get; set; }

    public DateTimeOffset? RecordCreatedAt { get; set; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; set; }

    internal void PointAt(DirectoryAccount? account) =>
        (DirectoryId, DirectoryUsername, DirectoryName, DirectoryEmail) = (account?.Id, account?.Username, account?.Name, account?.Email);
}
