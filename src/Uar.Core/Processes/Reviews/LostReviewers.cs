using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Reviews;

/// <summary>Adds the admins to each part of a review that has a row which none of its reviewers can answer.</summary>
/// <param name="Audiences">The audiences that have changed. Parts that are addressed to a role or a group are always checked.</param>
[JobName("review.check-reviewers")]
public sealed record CheckReviewers(IReadOnlyList<string> Audiences) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class CheckReviewersHandler(UarDb db, UnitOfWork work, RunStore runs, TaskRoster roster, AdminFallback admins)
    : JobHandler<CheckReviewers>
{
    protected override async Task RunAsync(CheckReviewers job, CancellationToken ct)
    {
        var (changed, fallback) = (job.Audiences, Audience.Role(Roles.Admin));
        var tasks = db.Tasks.Where(task => task.State == TaskState.Open && task.Request!.ReviewId != null)
            .Where(task => task.Audiences.Any(each => changed.Contains(each.Name) || !EF.Functions.Like(each.Name, "person:%")))
            .Where(task => !task.Audiences.Any(each => each.Name == fallback));
        foreach (var id in await tasks.Select(task => task.Id).ToListAsync(ct))
        {
            await work.RunAsync(() => CheckAsync(id, ct), ct);
        }
    }

    protected override Task<FailedJob?> GiveUpAsync(CheckReviewers job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("Reviews that have lost their reviewers have not been handed to the admins"));

    private async Task CheckAsync(string taskId, CancellationToken ct)
    {
        var (run, task) = await runs.OfTaskAsync(taskId, ct);
        var asked = task.State == TaskState.Open ? (await roster.OfAsync(run, task, ct)).FindAll(each => each.Deputation is null) : null;
        var ownIds = asked is [var only] ? only.Person.Ids : [];
        var ownRows = db.ReviewItems.Where(
            item => item.RequestId == task.RequestId && item.Choice == null && ownIds.Contains(item.PersonId));
        if (asked is [] || await ownRows.AnyAsync(ct))
        {
            var why = asked is [] ? "none of its reviewers is left" : "its one reviewer has a row of their own in it";
            admins.HandOver(run.Request, run.Instance, task, why, ask: true);
        }
    }
}

internal sealed class LostReviewers(UarDb db, UnitOfWork work) : ISubscriber<PersonLeft>
{
    public async Task HandleAsync(PersonLeft happened, CancellationToken ct)
    {
        var person = happened.Person;
        if (happened.WasActive && await db.Reviews.AnyAsync(review => review.ClosedAt == null, ct))
        {
            work.Enqueue(new CheckReviewers([.. person.AllIds.Append(person.DirectoryId).OfType<string>().Select(Audience.Person)]));
        }
    }
}
