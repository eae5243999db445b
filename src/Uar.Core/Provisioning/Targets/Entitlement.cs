using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Targets;

/// <summary>One thing to have in a target: a group, a role, a VPN portal, a resource at an endpoint.</summary>
[Index(nameof(Target), nameof(ExternalId))]
public sealed class Entitlement
{
    /// <summary>The name of the directory's special entitlement "has an enabled account".</summary>
    public const string Account = "account";

    public string Id { get; init; } = Ids.New();

    public required string Target { get; init; }

    /// <summary>Its name as the target last showed it, or else as it was first written.</summary>
    public required string Name { get; set; }

    /// <summary>
    /// The target's own id for it, such as a group's objectGUID. Once this is set, look-ups in the target use it, not the name.
    /// </summary>
    public string? ExternalId { get; set; }

    /// <summary>True for a term's group, which Uar makes for its first member.</summary>
    public bool IsMadeWhenMissing { get; set; }

    /// <summary>An admin has said that its target is gone for good. That counts only while the settings do not name the target.</summary>
    public bool IsInRetiredTarget { get; set; }

    [NotMapped]
    public bool IsAccount => Target == TargetKeys.Directory && Name == Account;

    [NotMapped]
    public bool IsGroup => Target == TargetKeys.Directory && Name != Account;

    /// <summary>For people to read.</summary>
    [NotMapped]
    public string ShortName => IsGroup ? DistinguishedName.CommonName(Name) : Ref.ShortName;

    /// <summary>For people to read, with its target.</summary>
    [NotMapped]
    public string Label => IsAccount ? "Account in the directory"
        : IsGroup ? $"Group {ShortName}"
        : Target == TargetKeys.Vpn ? $"VPN, {Name} portal"
        : Ref.ToString();

    [NotMapped]
    public EntitlementRef Ref => new(Id, Target, Name);
}

/// <summary>
/// Maps a name that resources and grants use to an entitlement. After a rename, the old name keeps pointing to it until that name is used
/// for another.
/// </summary>
/// <remarks>In a named target the key is the target's id for it.</remarks>
[PrimaryKey(nameof(Target), nameof(Key))]
public sealed class EntitlementName
{
    public required string Target { get; init; }

    public required string Key { get; init; }

    public string EntitlementId { get; set; } = "";

    public required Entitlement Entitlement { get; set; }

    /// <summary>Normalizes a name, so that equal names compare equal as text.</summary>
    public static string KeyOf(string target, string name) => target == TargetKeys.Directory ? DistinguishedName.Normalize(name) : name;
}
