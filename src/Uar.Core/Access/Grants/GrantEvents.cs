using Uar.Core.People.Persons;

namespace Uar.Core.Access.Grants;

public sealed record GrantStarted(Grant Grant);

/// <summary>It starts later.</summary>
public sealed record GrantScheduled(Grant Grant);

/// <summary>It has other dates.</summary>
public sealed record GrantMoved(Grant Grant);

/// <summary>On time, or early.</summary>
public sealed record GrantEnded(Grant Grant);

/// <summary>A live grant gives other groups, because its resource was edited.</summary>
public sealed record GrantRegrouped(Grant Grant);

/// <summary>It has another holder, because two records of one person were merged.</summary>
public sealed record GrantTransferred(Grant Grant, Person From);

/// <summary>It takes the place of a grant that ended when its holder left.</summary>
public sealed record GrantRestored(Grant Grant, Grant Ended);

/// <summary>Every target has shown the access that a live grant gives.</summary>
public sealed record GrantConfirmed(Grant Grant);
