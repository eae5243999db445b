using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Deputies;

/// <summary>A period in which a deputy answers the approvals that are addressed to an absent person.</summary>
[Index(nameof(AbsentId), nameof(Number), IsUnique = true)]
[Index(nameof(DeputyId))]
[Index(nameof(Until))]
public sealed class Deputation : Revised
{
    public string Id { get; init; } = Ids.New();

    public required string AbsentId { get; init; }

    public required string Absent { get; init; }

    public required string AbsentName { get; init; }

    /// <summary>
    /// Numbers the absent person's periods. It is unique, so of two saved at once, one retries and sees the other's dates.
    /// </summary>
    public required int Number { get; init; }

    public required string DeputyId { get; init; }

    public required string Deputy { get; init; }

    public required string DeputyName { get; init; }

    public required DateTimeOffset From { get; init; }

    public required DateTimeOffset Until { get; init; }

    public required string NamedBy { get; init; }

    /// <summary>When the tasks that were already waiting were sent to the deputy.</summary>
    public DateTimeOffset? BriefedAt { get; set; }

    /// <summary>Set when it was ended before its time.</summary>
    public DateTimeOffset? EndedAt { get; set; }

    public Target TargetFor(Principal person) => new Target(Kinds.Deputy, Id).With(Facts.Own, person.Is(AbsentId));

    public bool IsOverAt(DateTimeOffset now) => EndedAt is not null || Until <= now;
}

public static class DeputationQueries
{
    public static IQueryable<Deputation> NotOverAt(this IQueryable<Deputation> all, DateTimeOffset now) =>
        all.Where(each => each.EndedAt == null && each.Until > now);

    public static IQueryable<Deputation> CurrentAt(this IQueryable<Deputation> all, DateTimeOffset now) =>
        all.NotOverAt(now).Where(each => each.From <= now);
}
