namespace Uar.Core.Platform.Authorization;

/// <summary>Someone who can sign in, as the directory or their identity provider describes them at this moment.</summary>
/// <param name="Username">Lower case.</param>
/// <param name="DirectoryId">The identity by which they were found: the id of their account, or their issuer and subject.</param>
public record KnownPerson(string Username, string DirectoryId, string Name, string? Email)
{
    /// <summary>The person's id. It defaults to their first identity, so it is known even before Uar has stored them.</summary>
    public string PersonId { get => field ?? DirectoryId; init; }

    /// <summary>The ids of the records that were merged into theirs.</summary>
    public IReadOnlyList<string> FormerIds { get; init; } = [];

    /// <summary>Further addresses that reach their mailbox.</summary>
    public IReadOnlyList<string> Aliases { get; init; } = [];

    /// <summary>Every id under which something can be stored for them.</summary>
    public IReadOnlyList<string> Ids => PersonId.Length == 0 ? [] : [.. FormerIds.Prepend(DirectoryId).Prepend(PersonId).Distinct()];

    /// <summary>True when the id is one of this person's. Always compare people this way, never by username or address.</summary>
    public bool Is(string? id) => id is not null && Ids.Contains(id);
}
