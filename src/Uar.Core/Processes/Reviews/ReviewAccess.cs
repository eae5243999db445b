using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Deputies;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Reading;

namespace Uar.Core.Processes.Reviews;

/// <summary>A review, and the parts of it that are one caller's.</summary>
/// <param name="Seats">Whether the caller answers each part as themselves or as a deputy, by the part's request id.</param>
public sealed record OpenedReview(Review Review, Principal Person, IReadOnlyDictionary<string, Seat> Seats, bool SeesAll)
{
    /// <summary>
    /// The seat from which the caller can answer the row, or null. Nobody reviews their own access, or that of someone they stand in for.
    /// </summary>
    public Seat? SeatFor(ReviewItem item) => Person.Is(item.PersonId) ? null
        : Seats.GetValueOrDefault(item.RequestId) is { } seat && seat.Absent?.Is(item.PersonId) != true ? seat
        : Person.IsAdmin ? new Seat(Person)
        : null;

    /// <summary>The rows that are addressed to the caller, or to someone whom they stand in for.</summary>
    public IQueryable<ReviewItem> Own(IQueryable<ReviewItem> items)
    {
        var (parts, ids) = (Seats.Keys.ToList(), Person.Ids);
        items = items.Among(item => item.RequestId, parts).Where(item => !ids.Contains(item.PersonId));
        foreach (var covered in Seats.Where(each => each.Value.Absent is not null).GroupBy(each => each.Value.Absent!, each => each.Key))
        {
            var (theirParts, absentIds) = (covered.ToList(), covered.Key.Ids);
            items = items.Where(item => !(theirParts.Contains(item.RequestId) && absentIds.Contains(item.PersonId)));
        }

        return items;
    }
}

/// <summary>Loads a review after checking the caller's permission on it.</summary>
[Scoped]
public sealed class ReviewAccess(UarDb db, Gate gate, Absences absences)
{
    public async Task<OpenedReview> OpenAsync(string id, string action, CancellationToken ct)
    {
        var person = await gate.RequireSignInAsync(ct);
        var review = await db.Reviews.AsNoTracking().SingleOrDefaultAsync(each => each.Id == id, ct)
            ?? throw RefusalException.NotFound("review");
        var seats = new Dictionary<string, Seat>();
        foreach (var seat in (await absences.CoveredByAsync(person, ct)).Select(absence => new Seat(person, absence.Person)).Prepend(new Seat(person)))
        {
            // Only the admins, and audiences that an admin has named, can answer. Those that a diagram adds are only notified.
            var (audiences, admins) = ((seat.Absent ?? person).Audiences, Audience.Role(Roles.Admin));
            var parts = db.TaskAudiences.Where(each => audiences.Contains(each.Name) && (each.AssignedBy != null || each.Name == admins))
                .Where(each => each.Task!.Request!.ReviewId == id).Select(each => each.Task!.RequestId);
            (await parts.ToListAsync(ct)).ForEach(part => seats.TryAdd(part, seat));
        }

        var target = review.Target.With(Facts.Approver, seats.Count > 0);
        await gate.RequireAsync(action, target, ct);
        return new OpenedReview(review, person, seats, await gate.AllowsAsync(Actions.ViewAll, target, ct));
    }
}
