using Uar.Core.People.Persons;

namespace Uar.Core.Access.Grants;

public sealed record GrantStarted(Grant Grant);

/// <summary>A grant was given that starts later.</summary>
public sealed record GrantScheduled(Grant Grant);

/// <summary>A grant's dates have changed.</summary>
public sealed record GrantMoved(Grant Grant);

/// <summary>A grant has ended, on time or early.</summary>
public sealed record GrantEnded(Grant Grant);

/// <summary>A live grant's groups or entitlements have changed, because its resource was edited.</summary>
public sealed record GrantRegrouped(Grant Grant);

/// <summary>A grant has a new holder, because two records of one person were merged.</summary>
public sealed record GrantTransferred(Grant Grant, Person From);

/// <summary>A new grant replaces one that ended when its holder left.</summary>
public sealed record GrantRestored(Grant Grant, Grant Ended);

/// <summary>Every target has confirmed the access that a live grant gives.</summary>
public sealed record GrantConfirmed(Grant Grant);
