using System.ComponentModel.DataAnnotations;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Time;

namespace Uar.Core.Access.Resources;

/// <summary>Something to ask for.</summary>
public sealed class Resource : Revised
{
    [Key]
    public required string Key { get; init; }

    public required string Name { get; set; }

    public string? Description { get; set; }

    /// <summary>The key of the workflow whose form offers it.</summary>
    public required string Workflow { get; set; }

    /// <summary>DNs.</summary>
    public List<string> Groups { get; set; } = [];

    /// <summary>What it gives outside the directory.</summary>
    public List<EntitlementRef> Entitlements { get; set; } = [];

    public string? VpnPortal { get; set; }

    /// <summary>Audiences. No diagram can give this resource without an approval by one of them, or by an admin.</summary>
    public List<string> Approvers { get; set; } = [];

    /// <summary>An ISO duration; null for no limit.</summary>
    public string? LongestDuration { get; set; }

    /// <summary>Lets <c>approval.auto</c> approve.</summary>
    public bool ApprovesAutomatically { get; set; }

    /// <summary>Lets reconciliation take its groups and entitlements from people without a grant, instead of only reporting them.</summary>
    public bool RemovesExtraMembers { get; set; }

    /// <summary>Set when nobody can ask for it any more. Access that was given runs to its end.</summary>
    public DateTimeOffset? RetiredAt { get; set; }

    /// <summary>Null while the resource follows the settings.</summary>
    public DateTimeOffset? EditedAt { get; set; }

    /// <param name="only">As on a grant.</param>
    public List<EntitlementRef> EntitlementsAmong(List<string>? only) => Entitlements.FindAll(each => only?.Contains(each.Id) != false);

    public DateTimeOffset? LatestEndFrom(DateTimeOffset start) =>
        LongestDuration is null ? null : IsoDuration.Parse(LongestDuration).AddTo(start);
}
