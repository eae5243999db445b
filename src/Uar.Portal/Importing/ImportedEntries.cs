using Uar.Core.Access.Grants;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;

namespace Uar.Portal.Importing;

/// <summary>The directory follows grants, so an imported one must give no more than its entry has.</summary>
internal static class ImportedEntries
{
    /// <summary>Those of the groups that the entry is in. Reconciliation would add it to the others.</summary>
    public static List<string> HeldOf(this DirectoryAccount entry, IEnumerable<string> groups) =>
        [.. groups.IntersectBy(entry.MemberOf.Select(DistinguishedName.Normalize), DistinguishedName.Normalize)];

    /// <summary>Uar gives a created account the end of its grants, which would then prolong it.</summary>
    public static bool ExpiresBefore(this DirectoryAccount entry, Grant grant) =>
        grant is { State: GrantState.Live, OverdueSince: null } && entry.ExpiresAt < (grant.Until ?? DateTimeOffset.MaxValue);
}
