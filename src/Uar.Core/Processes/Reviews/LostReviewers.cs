using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Reviews;

/// <summary>After someone has left, gives the admins each part of a review that nobody else could answer.</summary>
[JobName("review.check-reviewers")]
public sealed record CheckReviewers(IReadOnlyList<string> PersonIds, string Name) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class CheckReviewersHandler(UarDb db, UnitOfWork work, RunStore runs, TaskRoster roster, AdminFallback admins)
    : JobHandler<CheckReviewers>
{
    protected override async Task RunAsync(CheckReviewers job, CancellationToken ct)
    {
        // They may also have been the last member of a role or a group.
        var (named, fallback) = (job.PersonIds.Select(Audience.Person).ToList(), Audience.Role(Roles.Admin));
        var tasks = db.Tasks.Where(task => task.State == TaskState.Open && task.Request!.ReviewId != null)
            .Where(task => task.Audiences.Any(each => named.Contains(each.Name) || !each.Name.StartsWith("person:")))
            .Where(task => !task.Audiences.Any(each => each.Name == fallback));
        foreach (var id in await tasks.Select(task => task.Id).ToListAsync(ct))
        {
            await work.RunAsync(
                async () =>
                {
                    var (run, task) = await runs.OfTaskAsync(id, ct);
                    var asked = task.State == TaskState.Open ? await roster.OfAsync(run, task, ct) : null;
                    var open = db.ReviewItems.Where(item => item.RequestId == task.RequestId && item.Choice == null);
                    if (asked is [] || (asked is [var only] && await open.AnyAsync(item => item.PersonId == only.Person.PersonId, ct)))
                    {
                        admins.HandOver(run.Request, run.Instance, task, $"{job.Name} has left", ask: true);
                    }
                },
                ct);
        }
    }

    protected override Task<FailedJob?> GiveUpAsync(CheckReviewers job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The reviews that {job.Name} had to answer have not been handed to the admins"));
}

internal sealed class LostReviewers(UarDb db, UnitOfWork work) : ISubscriber<PersonLeft>
{
    public async Task HandleAsync(PersonLeft happened, CancellationToken ct)
    {
        if (happened is { WasActive: true, Person: var person } && await db.Reviews.AnyAsync(review => review.ClosedAt == null, ct))
        {
            work.Enqueue(new CheckReviewers([.. person.AllIds.Append(person.DirectoryId).OfType<string>()], person.Name));
        }
    }
}
