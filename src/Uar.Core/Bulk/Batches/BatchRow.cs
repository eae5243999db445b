using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Bulk.Batches;

public enum BatchRowState
{
    /// <summary>It waits for its time, or for an admin to release it.</summary>
    Planned,
    Waiting,

    /// <summary>Its grant waits for a second admin.</summary>
    Held,

    /// <summary>The change is in the ledger, but a target has yet to confirm it.</summary>
    Confirming,
    Done,

    /// <summary>Nothing needed to change.</summary>
    Unchanged,

    /// <summary>It failed after it had changed the ledger, as when a target refuses. That change stays until it is undone.</summary>
    Blocked,
    Failed,

    /// <summary>The access that it gave has ended. The rest is yet to be taken back.</summary>
    Undoing,
    Undone,

    /// <summary>The access that it gave has ended, but not all could be taken back. The note says why.</summary>
    Kept,

    /// <summary>It was left out, as the note says, or the batch was stopped before it.</summary>
    Skipped,
}

/// <summary>One operation of a batch. It is always saved together with its batch, whose revision detects concurrent changes.</summary>
[Index(nameof(BatchId), nameof(State), nameof(Stage), nameof(Number))]
[Index(nameof(BatchId), nameof(Number))]
[Index(nameof(Username))]
[Index(nameof(Email))]
public abstract class BatchRow
{
    public string Id { get; init; } = Ids.New();

    public string BatchId { get; set; } = "";

    public Batch Batch { get; set; } = null!;

    /// <summary>Its place in what the admin typed or uploaded.</summary>
    public int Number { get; set; }

    /// <summary>Rows of a lower stage are done first, and undone last.</summary>
    public int Stage { get; set; }

    /// <summary>The person's name. Like the username, it is empty when unknown.</summary>
    public string Name { get; set; } = "";

    public string? Email { get; set; }

    public string Username { get; set; } = "";

    /// <summary>
    /// The account's id, stored once the username is looked up, so a waiting row never acts on a later holder of that username.
    /// </summary>
    public string? DirectoryId { get; set; }

    /// <summary>The person whose assignments the row waits for. Null while the row has changed none.</summary>
    public string? PersonId { get; set; }

    /// <summary>
    /// If set, the row waits for all of the person's assignments in this target; if null, for the row's own in every target.
    /// </summary>
    public string? AwaitedTarget { get; set; }

    public string? ResourceKey { get; set; }

    public DateTimeOffset? Until { get; set; }

    /// <summary>The normalized DNs of the row's groups that the person was in already. An undo leaves the person in them.</summary>
    public List<string> FormerGroups { get; set; } = [];

    public BatchRowState State { get; set; } = BatchRowState.Waiting;

    public string? Error { get; set; }

    public string? Note { get; set; }

    /// <summary>The request that it is shown with.</summary>
    public string? RequestId { get; set; }

    public Request? Request { get; init; }

    /// <summary>The requests of the grants that it gave or ended.</summary>
    public List<string> RequestIds { get; set; } = [];

    /// <summary>The id of what it made: a directory account, a VPN record or a resource.</summary>
    public string? MadeId { get; set; }

    /// <summary>When it was carried out.</summary>
    public DateTimeOffset? MadeAt { get; set; }

    /// <summary>When the mail about it was queued.</summary>
    public DateTimeOffset? InvitedAt { get; set; }

    public DateTimeOffset CreatedAt { get; set; }

    public DateTimeOffset UpdatedAt { get; set; }

    public DateTimeOffset? CompletedAt { get; set; }

    /// <summary>What it does, in a few words.</summary>
    [NotMapped]
    public abstract string Change { get; }

    [NotMapped]
    public virtual bool TakesAway => false;

    /// <summary>True when it makes something outside the database, which a step that never commits leaves behind.</summary>
    [NotMapped]
    public virtual bool ActsOutside => false;

    /// <summary>Marks the row during planning as not to be carried out, with the reason as its error or note.</summary>
    public void LeaveOut(BatchRowState state, string? why) =>
        (State, Error, Note) = (state, state == BatchRowState.Failed ? why : null, state == BatchRowState.Failed ? null : why);
}
