namespace Uar.Core.Access.Grants;

public sealed record GrantStarted(Grant Grant);

/// <summary>It has other dates.</summary>
public sealed record GrantMoved(Grant Grant);

/// <summary>On time, or early.</summary>
public sealed record GrantEnded(Grant Grant);

/// <summary>Follows each of the above, and also the scheduling of a grant and its holder getting an account.</summary>
public sealed record GrantChanged(Grant Grant);

/// <summary>A live grant gives other groups, because its resource was edited.</summary>
public sealed record GrantRegrouped(Grant Grant, IReadOnlyList<string> FormerGroups);
