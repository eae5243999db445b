using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Accounts;
using Uar.Core.Processes.Grants;

namespace Uar.Core.Bulk.Accounts;

/// <summary>New accounts and VPN records. Each row becomes a direct grant in the admin's name.</summary>
public sealed class AccountBatch : Batch
{
    public override string Title => "New accounts";
}

public enum AccountRowKind
{
    Directory,
    Vpn,
}

/// <summary>One new account or VPN record. Without a resource of its own, it gets the campus's or the guests'.</summary>
[Index(nameof(ClaimedUsername), nameof(Kind), IsUnique = true)]
[Index(nameof(ClaimedEmail), IsUnique = true)]
public sealed class AccountRow : BatchRow
{
    public AccountRowKind Kind { get; set; }

    public bool IsInternal { get; set; }

    /// <summary>Only for a VPN record.</summary>
    public string? Portal { get; set; }

    public string? Institution { get; init; }

    public string? Event { get; init; }

    /// <summary>The <see cref="TypedAccess"/> of a row that could not be read.</summary>
    public string? TypedJson { get; set; }

    /// <summary>Reserves the username against other batches and requests while the row waits.</summary>
    public string? ClaimedUsername { get; set; }

    /// <summary>Reserves the address while the row waits, so that a form which is sent twice cannot give anyone two accounts.</summary>
    public string? ClaimedEmail { get; set; }

    public override string Change => Kind == AccountRowKind.Vpn ? $"VPN {Portal}"
        : ResourceKey is not null ? "Add with a new account"
        : IsInternal ? "Campus account"
        : "Guest account";

    public override bool ActsOutside => Kind == AccountRowKind.Directory;

    public DirectOrder OrderFor(string reason) =>
        new(ResourceKey ?? (IsInternal ? ShippedResources.Campus : ShippedResources.Guest), DirectOrder.Typed(Until), reason)
        {
            Origin = AccountOrigin.Created,
            OnlyGroups = Kind == AccountRowKind.Vpn ? [] : null,
        };
}
