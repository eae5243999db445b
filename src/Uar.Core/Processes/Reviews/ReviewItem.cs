using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Reviews;

public enum SettledBy
{
    Answer,
    Silence,

    /// <summary>The grant ended before anyone answered.</summary>
    OtherEnd,
    Cancellation,
}

/// <summary>Someone who is in a resource's group or entitlement without a grant.</summary>
/// <param name="Group">As in <see cref="Drift.Group"/>.</param>
public sealed record UngrantedMember(string Target, string Group, string GroupName, string Member, string? DirectoryId, bool IsNested);

/// <summary>One row of a review: a grant, or a member without one. Its revision ensures that only the first answer counts.</summary>
[Index(nameof(ReviewId), nameof(Choice))]
[Index(nameof(RequestId), nameof(Choice))]
[Index(nameof(GrantId))]
[Index(nameof(AssignmentId))]
public sealed class ReviewItem : Revised
{
    public string Id { get; init; } = Ids.New();

    public string ReviewId { get; set; } = "";

    /// <summary>
    /// The request that asks the row's reviewers. Rows with the same reviewers share one, and form a "part" of the review.
    /// </summary>
    public string RequestId { get; set; } = "";

    /// <summary>The grant under review. If it ends while the row is open, the grant that continues its access takes its place.</summary>
    public string? GrantId { get; set; }

    /// <summary>The row's earlier grants, which <see cref="GrantId"/> has replaced, oldest first.</summary>
    public List<string> EarlierGrantIds { get; set; } = [];

    /// <summary>The <see cref="UngrantedMember"/> as JSON, for a row that has no grant.</summary>
    public string? MemberJson { get; private set; }

    /// <summary>The holder's id. For a member without a grant it is their account's id, or empty if they have none.</summary>
    public required string PersonId { get; init; }

    public required string Username { get; init; }

    public required string Name { get; init; }

    public required string ResourceKey { get; init; }

    /// <summary>What stood out when the review opened.</summary>
    public required List<string> StandsOut { get; init; }

    /// <summary>See <see cref="Holdings.WeightOf"/>.</summary>
    public required int Weight { get; init; }

    /// <summary>One of <see cref="Choices"/>. Null while it is open.</summary>
    public string? Choice { get; set; }

    public SettledBy? SettledBy { get; set; }

    public DateTimeOffset? SettledAt { get; set; }

    public string? DeciderId { get; set; }

    /// <summary>The decider's name and username. If nobody answered in time, the reviewers who were asked.</summary>
    public string? Decider { get; set; }

    /// <summary>Whom the decider stood in for.</summary>
    public string? OnBehalfOf { get; set; }

    /// <summary>For staff and the evidence. The holder is not shown it.</summary>
    public string? Comment { get; set; }

    /// <summary>The assignment by which a member without a grant is removed.</summary>
    public string? AssignmentId { get; set; }

    /// <summary>When the target confirmed that removal.</summary>
    public DateTimeOffset? RemovedAt { get; set; }

    [NotMapped]
    public UngrantedMember? Member
    {
        get => MemberJson is null ? null : StoredJson.Read<UngrantedMember>(MemberJson);
        init => MemberJson = value is null ? null : StoredJson.Write(value);
    }

    /// <summary>The row's outcome in words. It does not say whether a removal has reached the targets.</summary>
    public string Outcome() => (SettledBy, Choice == Choices.Keep ? "Kept" : "Ended") switch
    {
        (null, _) => "Not answered yet",
        (Reviews.SettledBy.Answer, var done) => $"{done} by {Decider}{(OnBehalfOf is null ? null : $", acting for {OnBehalfOf}")}",
        (Reviews.SettledBy.Silence, var done) => $"{done} by silence: nobody answered in time. Asked: {Decider}",
        (Reviews.SettledBy.OtherEnd, _) => "The grant ended during the review, before anyone answered",
        _ => "Not answered: the review was cancelled",
    };
}
