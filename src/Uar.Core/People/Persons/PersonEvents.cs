namespace Uar.Core.People.Persons;

/// <summary>They have another username, name or address.</summary>
public sealed record PersonRenamed(Person Person, string FormerUsername, string? FormerEmail);

/// <param name="WasActive">False when they had left already, and are marked so again.</param>
public sealed record PersonLeft(Person Person, bool WasActive)
{
    /// <summary>For their grants and requests. The admin's own reason is not for all who can see those.</summary>
    public const string Reason = "its holder has left";
}

/// <summary>All that belongs to <paramref name="Former"/> is to belong to <paramref name="Person"/>.</summary>
public sealed record PersonMerged(Person Former, Person Person);
