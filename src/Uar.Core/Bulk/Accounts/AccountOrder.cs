namespace Uar.Core.Bulk.Accounts;

/// <summary>What an admin asks for, as it was typed.</summary>
public sealed record AccountOrder(string? Description, IReadOnlyList<AccountEntry> Entries)
{
    /// <summary>The end of access for entries that name none.</summary>
    public string? Until { get; init; }

    /// <summary>True refuses the whole order without <see cref="Until"/>, instead of each guest's row.</summary>
    public bool NeedsEnd { get; init; }

    /// <summary>A ticket's id or number.</summary>
    public string? Ticket { get; init; }

    public bool AllOrNothing { get; init; }
}

public sealed record AccountEntry(int Number, string? Name, string? Email)
{
    /// <summary>If empty, a free username is made from the address.</summary>
    public string? Username { get; init; }

    /// <summary>"account", which is the default, or "vpn".</summary>
    public string? Kind { get; init; }

    /// <summary>Whether it is a campus account: yes or no. If empty, the address's domain decides.</summary>
    public string? Internal { get; init; }

    public string? Portal { get; init; }

    public string? Until { get; init; }

    public string? Institution { get; init; }

    public string? Event { get; init; }

    /// <summary>What the roster reader found wrong with it.</summary>
    public string? Fault { get; init; }
}
