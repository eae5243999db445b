using Uar.Core.Bulk.Accounts;

namespace Uar.Core.Bulk.Members;

/// <summary>A list of people for one resource, as it was typed or sent.</summary>
/// <param name="Until">A date, time or duration. Without one, the resource's limit applies.</param>
public sealed record MemberOrder(string? ResourceKey, IReadOnlyList<AccountEntry> People, string? Until, string? Reason)
{
    /// <summary>True drops those whom earlier lists or adoptions gave the resource, and whom this one does not name.</summary>
    public bool Replaces { get; init; }

    /// <summary>True when an admin confirms whom it drops. Otherwise a row that means nobody keeps it from dropping anyone.</summary>
    public bool IsPreviewed { get; init; }

    public bool Notifies { get; init; }

    /// <param name="text">A username or an address.</param>
    public static AccountEntry EntryOf(int number, string? text) => text?.Contains('@') == true
        ? new(number, Name: null, text)
        : new(number, Name: null, Email: null) { Username = text };
}
