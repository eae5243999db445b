using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Grants;

/// <summary>A direct grant that is not made yet. It is stored only while it waits for a second admin.</summary>
public sealed class HeldGrant : Revised
{
    [Key]
    public required string RequestId { get; init; }

    [ForeignKey(nameof(RequestId))]
    public required Request Request { get; init; }

    /// <summary>The end as it was typed, so that a duration counts from when the grant is made.</summary>
    public string? Until { get; init; }

    public List<string>? OnlyGroups { get; init; }

    /// <summary>Set when it would give back a grant that ended with its holder's leaving, in place of a new one.</summary>
    public string? RestoresGrantId { get; init; }

    public required string Reason { get; init; }

    public required string GivenBy { get; init; }
}
