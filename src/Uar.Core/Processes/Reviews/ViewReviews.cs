using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Reviews;

/// <param name="Status"><c>open</c> or <c>closed</c>.</param>
public sealed record ReviewView(
    string Id,
    string Name,
    string Status,
    int Total,
    int Kept,
    int Ended,
    int Open,
    int BySilence,
    IReadOnlyList<string> Resources,
    IReadOnlyList<string> Reviewers,
    string OnSilence,
    string OpenedBy,
    DateTimeOffset OpenedAt,
    DateTimeOffset Due,
    string? Every,
    DateTimeOffset? NextAt,
    string? CancelledBy,
    DateTimeOffset? ClosedAt,
    IReadOnlyList<string> Gaps);

/// <param name="TaskId">The part's open task. Null once it waits for nobody.</param>
/// <param name="Reviewers">In words. Someone who has left is marked so.</param>
public sealed record PartView(string Id, string? TaskId, IReadOnlyList<string> Reviewers, int Total, int Open);

/// <summary>Lists reviews with their progress.</summary>
[Scoped]
public sealed class ViewReviews(UarDb db, AllResources allResources, Gate gate, ReviewAccess access, AudienceNames names)
{
    private static readonly SortKeys<Review> SortKeys = new()
    {
        ["openedAt"] = review => review.OpenedAt,
        ["due"] = review => review.Due,
        ["name"] = review => review.Name,
    };

    private static readonly SortKeys<PartCount> PartKeys = new() { ["open"] = part => part.Open };

    public async Task<Paged<ReviewView>> ListAsync(Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.ViewAll, Target.All(Kinds.Review), ct);
        var page = await paging.ApplyAsync(db.Reviews.AsNoTracking(), SortKeys, ct);
        return new(await DescribeAsync(page.Items, ct), page.Total);
    }

    public async Task<ReviewView> OneAsync(string id, CancellationToken ct) =>
        (await DescribeAsync([(await access.OpenAsync(id, Actions.View, ct)).Review], ct))[0];

    /// <summary>Who has how much left to answer, the most first.</summary>
    public async Task<Paged<PartView>> PartsAsync(string id, Paging paging, CancellationToken ct)
    {
        await access.OpenAsync(id, Actions.ViewAll, ct);
        var counts = await db.ReviewItems.Where(item => item.ReviewId == id).GroupBy(item => item.RequestId)
            .Select(part => new PartCount(part.Key, part.Count(), part.Count(item => item.Choice == null))).ToListAsync(ct);
        var page = paging.Apply(counts, PartKeys);
        var tasks = (await db.Tasks.AsNoTracking().Include(task => task.Audiences)
            .Among(task => task.RequestId, [.. page.Items.Select(part => part.Id)])
            .OrderBy(task => task.TokenId).ToListAsync(ct)).ToLookup(task => task.RequestId);
        List<string> ids =
            [.. tasks.SelectMany(own => own.First().Audiences).Select(each => Audience.PersonIdIn(each.Name)).OfType<string>()];
        var people = await db.People.AsNoTracking().Among(person => person.Id, ids).ToDictionaryAsync(person => person.Id, ct);
        string Describe(TaskAudience audience) => people.GetValueOrDefault(Audience.PersonIdIn(audience.Name) ?? "") is { } person
            ? $"{person.Name}{(person.HasLeft ? " (has left)" : null)}"
            : Audience.Describe(audience.Written);
        return page.Select(part => new PartView(
            part.Id, tasks[part.Id].First() is { State: TaskState.Open } task ? task.Id : null,
            tasks[part.Id].First().Audiences.ConvertAll(Describe), part.Total, part.Open));
    }

    /// <summary>All the resources that can be reviewed, including retired ones, which people may still hold.</summary>
    public async Task<List<Resource>> ResourcesAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.ViewAll, Target.All(Kinds.Review), ct);
        return [.. (await allResources.ListAsync(ct)).OrderBy(resource => resource.Name)];
    }

    private async Task<List<ReviewView>> DescribeAsync(IReadOnlyList<Review> reviews, CancellationToken ct)
    {
        var countsOf = await db.CountsAsync([.. reviews.Select(review => review.Id)], ct);
        var nameOf = await names.NamerAsync(reviews.SelectMany(review => review.Reviewers), ct);
        return
        [
            .. from review in reviews
               let counts = countsOf(review.Id)
               select new ReviewView(
                   review.Id, review.Name, review.ClosedAt is null ? "open" : "closed",
                   counts.Total, counts.Kept, counts.Ended, counts.Open,
                   counts.BySilence, review.Resources, review.Reviewers.ConvertAll(each => nameOf(each).Written), review.OnSilence,
                   review.OpenedBy, review.OpenedAt, review.Due, review.Every,
                   review.NextAt, review.CancelledBy, review.ClosedAt, review.Gaps),
        ];
    }

    private sealed record PartCount(string Id, int Total, int Open);
}
