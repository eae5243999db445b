using Uar.Core.Access.Grants;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;

namespace Uar.Portal.Importing;

/// <summary>
/// Helps keep an imported grant within the access that its directory entry has, since Uar makes the directory match the grant.
/// </summary>
internal static class ImportedEntries
{
    /// <summary>
    /// The groups, of those given, that the entry is in. A grant of any other would make reconciliation add the entry to it.
    /// </summary>
    public static List<string> HeldOf(this DirectoryAccount entry, IEnumerable<string> groups) =>
        [.. groups.IntersectBy(entry.MemberOf.Select(DistinguishedName.Normalize), DistinguishedName.Normalize)];

    /// <summary>
    /// True when the entry expires before the live grant ends. If the account counted as created by Uar, the grant would extend it.
    /// </summary>
    public static bool ExpiresBefore(this DirectoryAccount entry, Grant grant) =>
        grant is { State: GrantState.Live, OverdueSince: null } && entry.ExpiresAt < (grant.Until ?? DateTimeOffset.MaxValue);
}
