using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Reviews;

/// <param name="Due">A date, a time, or a duration from now.</param>
/// <param name="OnSilence"><c>keep</c> or <c>end</c>.</param>
/// <param name="Every">A duration, such as <c>P3M</c>.</param>
public sealed record ReviewOrder(
    string? Name = null,
    IReadOnlyList<string?>? Resources = null,
    IReadOnlyList<string?>? Reviewers = null,
    string? Due = null,
    string? OnSilence = null,
    string? Every = null);

/// <param name="People">The names of the first ten reviewers.</param>
public sealed record AskedReviewers(IReadOnlyList<string> People, int MorePeople, int Rows, int StandOut);

/// <param name="Parts">Who would be asked about how many rows: the hundred largest.</param>
public sealed record ReviewPreview(
    int Total, int StandOut, int ForAdmins, int MoreParts, IReadOnlyList<AskedReviewers> Parts, IReadOnlyList<string> Gaps,
    DateTimeOffset Due, DateTimeOffset? NextAt);

/// <summary>Opens a review: a row for each live grant and each member without one, and a task for each set of reviewers.</summary>
[Scoped]
public sealed class OpenReview(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    AudienceReader audiences,
    AudienceNames names,
    PlanReview planner,
    DefinitionStore definitions,
    RunStore runs,
    Engine engine,
    WaitingJobs later,
    AuditLog audit,
    SiteSettings site,
    TimeProvider clock)
{
    private const int MostResources = 2000;
    private const int MostPartsShown = 100;
    private const int MostPeopleShown = 10;

    public async Task<ReviewPreview> PreviewAsync(ReviewOrder order, CancellationToken ct)
    {
        var review = await ReadAsync(order, ct);
        var (parts, forAdmins, gaps) = await planner.RunAsync(review.Resources, review.Reviewers, ct);
        var asked = parts.ConvertAll(part => new AskedReviewers(
            [.. part.People.Take(MostPeopleShown)], Math.Max(0, part.People.Count - MostPeopleShown), part.Items.Count,
            part.Items.Count(item => item.Weight > 0)));
        return new ReviewPreview(
            asked.Sum(each => each.Rows), asked.Sum(each => each.StandOut), forAdmins, Math.Max(0, asked.Count - MostPartsShown),
            [.. asked.Take(MostPartsShown)], gaps, review.Due, review.NextAt);
    }

    public async Task<string> RunAsync(ReviewOrder order, CancellationToken ct)
    {
        var review = await ReadAsync(order, ct);
        var plan = await planner.RunAsync(review.Resources, review.Reviewers, ct);
        try
        {
            await work.RunAsync(() => StoreAsync(review, plan, ct), ct);
            return review.Id;
        }
        catch (StepFailedException error)
        {
            throw RefusalException.Conflict(error.Message);
        }
    }

    /// <summary>Opens the next review of a series, with the same length and the same reviewer audiences.</summary>
    internal async Task RepeatAsync(string id, CancellationToken ct)
    {
        if (await db.Reviews.AsNoTracking().SingleAsync(each => each.Id == id, ct) is not { NextAt: { } planned } last)
        {
            return;
        }

        var (now, every) = (clock.GetUtcNow(), IsoDuration.Parse(last.Every));
        var review = new Review
        {
            Name = last.Name,
            Resources = await db.Resources.Among(each => each.Key, last.Resources)
                .Select(each => each.Key).OrderBy(key => key).ToListAsync(ct),
            Reviewers = last.Reviewers,
            OnSilence = last.OnSilence,
            OpenedBy = last.OpenedBy,
            OpenedAt = now,
            Due = now + (last.Due - last.OpenedAt),
            Every = last.Every,

            // Repeats that were missed during an outage are not made up.
            NextAt = every.AddTo(planned) is var next && next > now ? next : every.AddTo(now),
        };
        var plan = await planner.RunAsync(review.Resources, review.Reviewers, ct);
        await work.RunAsync(
            async () =>
            {
                if (await db.Reviews.FindAsync([id], ct) is { NextAt: not null } current)
                {
                    current.NextAt = null;
                    await StoreAsync(review, plan, ct);
                }
            },
            ct);
    }

    /// <summary>
    /// Validates the order and builds the review. It has its own unit of work, as a named reviewer may have to be stored first.
    /// </summary>
    private Task<Review> ReadAsync(ReviewOrder order, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (admin, now) = (await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Review), ct), clock.GetUtcNow());
            var every = EveryOf(order.Every, now);
            return new Review
            {
                Name = UserText.Required(order.Name, "name", 200, "Give the review a name.").ReplaceLineEndings(" "),
                Resources = await KeysAsync(order.Resources ?? [], ct),
                Reviewers = await audiences.ReadAsync(order.Reviewers ?? [], stored: [], "reviewers", approves: true, ct) is [_, ..] named
                    ? named
                    : throw RefusalException.Invalid("reviewers", "Name who reviews, such as owners."),
                Due = DueOf(order.Due, now),
                OnSilence = SilenceOf(order.OnSilence),
                OpenedBy = admin.Username,
                OpenedAt = now,
                Every = every?.ToString(),
                NextAt = every?.AddTo(now),
            };
        },
        ct);

    internal static string SilenceOf(string? typed) => typed is Choices.Keep or Choices.End
        ? typed
        : throw RefusalException.Invalid("onSilence", "Say what happens to access that nobody answers for: keep or end.");

    internal static IsoDuration? EveryOf(string? typed, DateTimeOffset now) => UserText.Optional(typed, "every", 100) switch
    {
        null => null,
        var text when TypedDuration.TryParse(text, out var length)
            && length.AddTo(now) >= now.AddDays(1) && length.AddTo(now) <= now.AddYears(5) =>
            length,
        _ => throw RefusalException.Invalid("every", "Give a duration from 1 day to 5 years, such as 3 months or P3M."),
    };

    private DateTimeOffset DueOf(string? typed, DateTimeOffset now)
    {
        var text = UserText.Required(typed, "due", 100, "Say when the review is due.");
        var due = TypedDuration.TryParse(text, out var length) ? length.AddTo(now)
            : SiteTime.TryParseEnd(text, site.TimeZone, out var time) ? time
            : throw RefusalException.Invalid("due", "Give a date such as 2027-03-14, a time, or a duration such as 14 days.");
        return due > now && due <= now.AddYears(1) ? due : throw RefusalException.Invalid("due", "Choose a time within the next year.");
    }

    private async Task<List<string>> KeysAsync(IReadOnlyList<string?> typed, CancellationToken ct)
    {
        List<string> keys = [.. typed.Select(key => UserText.Optional(key, "resources", 100)).OfType<string>().Distinct()];
        if (keys.Count is 0 or > MostResources)
        {
            throw RefusalException.Invalid("resources", $"Choose from 1 to {MostResources:N0} resources.");
        }

        return keys.Except(await db.Resources.Among(each => each.Key, keys).Select(each => each.Key).ToListAsync(ct)).FirstOrDefault() is { } unknown
            ? throw RefusalException.Invalid("resources", $"There is no resource with the key '{unknown}'.")
            : keys;
    }

    private async Task StoreAsync(Review review, ReviewPlan plan, CancellationToken ct)
    {
        var definition = await definitions.StartedByAsync(Triggers.ReviewOpened, resourceKey: null, ct);
        var nameOf = await names.NamerAsync(plan.Parts.SelectMany(part => part.Audiences).Distinct(), ct);
        foreach (var part in plan.Parts)
        {
            var request = db.Requests.Add(new Request
            {
                Workflow = definition.Process.Key,
                ReviewId = review.Id,
                Name = review.Name,
                Until = review.Due,
                CreatedAt = review.OpenedAt,
            }).Entity;
            var run = await runs.BeginAsync(request, resource: null, definition, ct);
            await engine.StartAsync(run, ct);

            // The reviewers are set here from the admin's order, so that a workflow's owner cannot substitute others.
            var task = run.Tasks.Find(each => run.Process[each.ElementId] is TaskNode { Activity: ActivityNames.Review })
                ?? throw new StepFailedException(
                    $"The workflow '{definition.Process.Key}' must begin with the step {ActivityNames.Review}.");
            task.Address(part.Audiences.Select(nameOf));
            task.Audiences.ForEach(audience => audience.AssignedBy = review.OpenedBy);
            part.Items.ForEach(item => (item.ReviewId, item.RequestId) = (review.Id, request.Id));
        }

        var (items, now) = (plan.Parts.SelectMany(part => part.Items).ToList(), clock.GetUtcNow());
        (review.Gaps, review.ClosedAt) = (plan.Gaps, items.Count == 0 ? now : null);
        db.Reviews.Add(review);
        db.ReviewItems.AddRange(items);
        later.Add(new CloseReview(review.Id, IsForDueTime: true), delay: review.Due - now);
        if (review.NextAt is { } next)
        {
            later.Add(new RepeatReview(review.Id), delay: next - now);
        }

        var reviewers = (await names.NameAsync(review.Reviewers, ct)).ConvertAll(each => each.Written);
        audit.Record(
            "review.opened", review.Target,
            new { review.Name, review.Resources, reviewers, review.Due, review.OnSilence, review.Every, rows = items.Count, review.Gaps });
    }
}

[JobName("review.repeat")]
public sealed record RepeatReview(string ReviewId) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class RepeatReviewHandler(OpenReview open) : JobHandler<RepeatReview>
{
    protected override Task RunAsync(RepeatReview job, CancellationToken ct) => open.RepeatAsync(job.ReviewId, ct);

    protected override Task<FailedJob?> GiveUpAsync(RepeatReview job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("A repeating review has not opened"));
}
