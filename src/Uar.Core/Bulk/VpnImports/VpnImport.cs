using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;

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

/// <summary>
/// A stored list of VPN users, described by its file's name. Its rows stay planned until an admin has their records made.
/// </summary>
public sealed class VpnImport : Batch
{
    public static readonly TimeSpan Lifetime = TimeSpan.FromDays(30);

    public required string Portal { get; init; }

    /// <summary>How far the admin's work on it is. The portal's API can set it.</summary>
    public ImportState Status { get; set; }

    /// <summary>Who last had records made. It need not be the one who uploaded the list.</summary>
    public string? ProcessedBy { get; set; }

    public DateTimeOffset? ProcessedAt { get; set; }

    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>Only the holders of internal portals must have a directory account.</summary>
    [NotMapped]
    public bool IsInternal => Portal != VpnPortals.External;

    public override string Title => $"VPN import for {Portal}";

    public override Principal Admin => ProcessedBy is { } name ? Principal.Stranger with { Username = name, Name = name } : base.Admin;

    public override Target Target => new(Kinds.Vpn, Id);
}
