using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Reviews;

/// <summary>A round in which people keep or end the access that they answer for.</summary>
[Index(nameof(OpenedAt))]
public sealed class Review : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string Name { get; init; }

    /// <summary>The keys of the resources under review.</summary>
    public required List<string> Resources { get; init; }

    /// <summary>Audiences, and the words <c>owners</c>, <c>sponsor</c> and <c>manager</c>.</summary>
    public required List<string> Reviewers { get; init; }

    /// <summary>What happens to a row that nobody answers in time: one of <see cref="Choices"/>.</summary>
    public required string OnSilence { get; init; }

    public required string OpenedBy { get; init; }

    public required DateTimeOffset OpenedAt { get; init; }

    public required DateTimeOffset Due { get; init; }

    /// <summary>How often the review repeats, as an ISO duration.</summary>
    public string? Every { get; init; }

    /// <summary>When the next one opens. Null without a repeat, and once it has opened or was stopped.</summary>
    public DateTimeOffset? NextAt { get; set; }

    /// <summary>What could not be read when the review opened. Members without a grant may be missing for these.</summary>
    public List<string> Gaps { get; set; } = [];

    public string? CancelledBy { get; set; }

    public DateTimeOffset? ClosedAt { get; set; }

    [NotMapped]
    public Target Target => new(Kinds.Review, Id);

    public bool TakesAnswersAt(DateTimeOffset now) => ClosedAt is null && CancelledBy is null && now < Due;
}

public static class Choices
{
    public const string Keep = "keep";
    public const string End = "end";

    /// <summary>What a row is left with when its review is cancelled. Nobody can choose it.</summary>
    public const string None = "none";
}
