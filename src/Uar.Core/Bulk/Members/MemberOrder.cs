using Uar.Core.Bulk.Accounts;

namespace Uar.Core.Bulk.Members;

/// <summary>A list of people for one resource, as it was typed or sent.</summary>
/// <param name="Until">A date, time or duration. Without one, the resource's limit applies.</param>
public sealed record MemberOrder(string? ResourceKey, IReadOnlyList<AccountEntry> People, string? Until, string? Reason)
{
    /// <summary>If true, people who got the resource from earlier lists or adoptions lose it unless this list names them.</summary>
    public bool Replaces { get; init; }

    /// <summary>
    /// True when an admin has previewed who loses access. Otherwise a single row that matches no account prevents all removals.
    /// </summary>
    public bool IsPreviewed { get; init; }

    public bool Notifies { get; init; }

    /// <param name="text">A username or an address.</param>
    public static AccountEntry EntryOf(int number, string? text) => text?.Contains('@') == true
        ? new(number, Name: null, text)
        : new(number, Name: null, Email: null) { Username = text };
}
