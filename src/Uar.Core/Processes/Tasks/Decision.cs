using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Tasks;

/// <summary>An answer to an approval. It never changes.</summary>
[Index(nameof(TaskId), nameof(DeciderId), IsUnique = true)]
[Index(nameof(DeciderId))]
[Index(nameof(Decider))]
[Index(nameof(AbsentId))]
public sealed class Decision
{
    public string Id { get; init; } = Ids.New();

    /// <summary>Null for an automatic approval.</summary>
    public string? TaskId { get; init; }

    public HumanTask? Task { get; init; }

    public required string RequestId { get; init; }

    public Request? Request { get; init; }

    /// <summary>Null for a decision that no workflow asked for.</summary>
    public string? InstanceId { get; init; }

    public required string ElementId { get; init; }

    /// <summary>The token's id tells the visits of one element apart; the highest is the latest.</summary>
    public required int TokenId { get; init; }

    /// <inheritdoc cref="HumanTask.Visit"/>
    public int? Visit { get; init; }

    /// <summary>The stage that it counts for. Null unless the decider could fill it.</summary>
    public string? Stage { get; init; }

    /// <summary>The decider's person id.</summary>
    public required string DeciderId { get; init; }

    public required string Decider { get; init; }

    public required string DeciderName { get; init; }

    /// <summary>Set when the decider was not among the task's approvers, but acted for them.</summary>
    public string? OnBehalfOf { get; init; }

    /// <summary>The id of the person whose deputy the decider was. The answer counts as theirs too.</summary>
    public string? AbsentId { get; init; }

    /// <summary>
    /// True if the decider had authority over the resource at the time, such as its approver or an admin. See <see cref="Seat.SpeaksFor"/>.
    /// </summary>
    public required bool SpeaksForResource { get; init; }

    public required string Outcome { get; init; }

    public string? Comment { get; init; }

    /// <summary>True when the comment is for staff alone, and must not reach the requester.</summary>
    public bool IsStaffNote { get; init; }

    /// <summary>The passkey that the decider had just shown, if any.</summary>
    public string? PasskeyId { get; init; }

    public required string Channel { get; init; }

    public required DateTimeOffset At { get; init; }

    [NotMapped]
    public bool IsAutomatic => DeciderId == ActivityNames.AutomaticApproval;

    public bool IsOfAnotherStage(HumanTask task) =>
        ElementId != task.ElementId || (Visit is not null && Visit == task.Visit && TaskId != task.Id);

    public bool Involves(KnownPerson person) => person.Is(DeciderId) || person.Is(AbsentId);
}
