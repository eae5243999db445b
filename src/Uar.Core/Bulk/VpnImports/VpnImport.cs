using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.VpnImports;

public enum ImportState
{
    /// <summary>No record has been made from it yet.</summary>
    Pending,

    /// <summary>Some of its matched rows have no record yet.</summary>
    Processing,
    Completed,
    Failed,
}

/// <summary>A stored list of VPN users, from which records are made. Deleting it leaves the records.</summary>
[Index(nameof(CreatedAt))]
[Index(nameof(ExpiresAt))]
public sealed class VpnImport : Revised
{
    public static readonly TimeSpan Lifetime = TimeSpan.FromDays(30);

    public string Id { get; init; } = Ids.New();

    public required string Portal { get; init; }

    public required string FileName { get; init; }

    public required string ImportedBy { get; init; }

    public ImportState State { get; set; }

    /// <summary>True while its rows are looked up in the directory.</summary>
    public bool IsProposing { get; set; }

    /// <summary>While a job makes its records, the number of the last row that was tried.</summary>
    public int? MakingAfter { get; set; }

    public string? Notes { get; set; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; set; }

    public DateTimeOffset? ProcessedAt { get; set; }

    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>Only the holders of internal portals must have a directory account.</summary>
    [NotMapped]
    public bool IsInternal => Portal != VpnPortals.External;

    [NotMapped]
    public Target Target => new(Kinds.Vpn, Id);
}
