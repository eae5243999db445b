namespace Uar.Core.People.Persons;

/// <summary>A person's username, name or address has changed.</summary>
public sealed record PersonRenamed(Person Person, string FormerUsername, string? FormerEmail);

/// <param name="WasActive">False when they had left already, and are marked so again.</param>
public sealed record PersonLeft(Person Person, bool WasActive)
{
    /// <summary>The reason shown on their ended grants and requests. The admin's own reason may be confidential.</summary>
    public const string Reason = "its holder has left";
}

/// <summary>Two records were merged. Subscribers move all that belongs to <paramref name="Former"/> to <paramref name="Person"/>.</summary>
public sealed record PersonMerged(Person Former, Person Person);
