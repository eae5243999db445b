using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Bulk.Batches;

public enum BatchRowKind
{
    Directory,
    Vpn,
}

public enum BatchRowState
{
    Waiting,

    /// <summary>Made, but its grant waits for a second admin.</summary>
    Held,
    Done,
    Failed,

    /// <summary>Its access has ended. What was made for it is yet to be removed.</summary>
    Undoing,
    Undone,

    /// <summary>Its access has ended, but the account was not deleted. The note says why.</summary>
    Kept,

    /// <summary>The batch was stopped before it.</summary>
    Skipped,
}

/// <summary>One account or VPN record of a batch. It changes only together with its batch, whose revision settles races.</summary>
[Index(nameof(BatchId), nameof(State), nameof(Kind), nameof(Number))]
[Index(nameof(State))]
[Index(nameof(Username))]
[Index(nameof(Email))]
[Index(nameof(ClaimedUsername), nameof(Kind), IsUnique = true)]
[Index(nameof(ClaimedEmail), IsUnique = true)]
public sealed class BatchRow
{
    public string Id { get; init; } = Ids.New();

    public string BatchId { get; set; } = "";

    public AccountBatch? Batch { get; init; }

    /// <summary>Its place in what the admin typed or uploaded.</summary>
    public int Number { get; init; }

    public BatchRowKind Kind { get; set; }

    public required string Name { get; init; }

    public string? Email { get; set; }

    /// <summary>Empty when the row failed before a name was chosen.</summary>
    public string Username { get; set; } = "";

    public bool IsInternal { get; set; }

    /// <summary>Only for a VPN record.</summary>
    public string? Portal { get; set; }

    public DateTimeOffset? Until { get; set; }

    public string? Institution { get; init; }

    public string? Event { get; init; }

    public BatchRowState State { get; set; }

    public string? Error { get; set; }

    /// <summary>The <see cref="TypedAccess"/> of a row that could not be read.</summary>
    public string? TypedJson { get; set; }

    public string? Note { get; set; }

    /// <summary>Holds the name against other batches and requests while the row waits.</summary>
    public string? ClaimedUsername { get; set; }

    /// <summary>The same for the address, so that a form which is sent twice makes nobody two accounts.</summary>
    public string? ClaimedEmail { get; set; }

    /// <summary>The request that records its direct grant.</summary>
    public string? RequestId { get; set; }

    public Request? Request { get; init; }

    /// <summary>The directory id of the account, or the id of the VPN record, that was made.</summary>
    public string? MadeId { get; set; }

    public DateTimeOffset? MadeAt { get; set; }

    public DateTimeOffset? InvitedAt { get; set; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; set; }

    public DateTimeOffset? CompletedAt { get; set; }
}
