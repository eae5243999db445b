using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Storage.ValueConversion;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Resources;

/// <summary>An entitlement as admins write it.</summary>
public sealed record NamedEntitlement(string? Target, string? Name)
{
    /// <summary>The target whose entitlements are a resource's groups.</summary>
    public const string Directory = "directory";

    /// <summary>For people to read.</summary>
    [JsonIgnore]
    public string Label =>
        Target == Directory ? DistinguishedName.CommonName($"{Name}") : new EntitlementRef("", $"{Target}", $"{Name}").ToString();
}

/// <summary>An entitlement outside the directory, as resources and grants hold it. It is a stored format.</summary>
/// <param name="Id">The entitlement's id, which identifies it. The name is only for display, and follows renames in the target.</param>
public sealed record EntitlementRef(string Id, string Target, string Name)
{
    /// <summary>The name, or only the common name if it is a DN.</summary>
    [JsonIgnore]
    public string ShortName => Name.StartsWith("cn=", StringComparison.OrdinalIgnoreCase) ? DistinguishedName.CommonName(Name) : Name;

    public override string ToString() => $"{ShortName} at {Target}";

    internal sealed class ListConverter()
        : ValueConverter<List<EntitlementRef>, string>(list => StoredJson.Write(list), json => StoredJson.Read<List<EntitlementRef>>(json));

    internal sealed class ListComparer()
        : ValueComparer<List<EntitlementRef>>((one, other) => one!.SequenceEqual(other!), list => list.Count, list => list.ToList());
}
