namespace Uar.Core.People.Persons;

/// <summary>They have another username, name or address.</summary>
public sealed record PersonRenamed(Person Person, string FormerUsername, string? FormerEmail);

public sealed record PersonLeft(Person Person);

/// <summary>All that belongs to <paramref name="Former"/> is to belong to <paramref name="Person"/>.</summary>
public sealed record PersonMerged(Person Former, Person Person);
