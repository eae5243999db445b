using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;

namespace Uar.Core.Provisioning.Vpn;

/// <summary>Ties a direct grant that gives VPN access and nothing else to its record.</summary>
public sealed class VpnGrant
{
    [Key]
    public required string RequestId { get; init; }

    public required string RecordId { get; init; }

    public VpnRecord? Record { get; init; }

    public required string Portal { get; set; }

    public required string GivenBy { get; init; }

    public required string Reason { get; init; }

    /// <summary>False until the grant's start has been applied to the record. The start may wait for a second admin.</summary>
    public bool HasStarted { get; set; }
}
