using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Leavers;

/// <summary>Marks people as left on the day that an admin has planned.</summary>
internal sealed class DueDepartures(UarDb db, UnitOfWork work, Departures departures, TimeProvider clock) : IDueWork
{
    public void Watch(DueRows rows, DateTimeOffset by) => rows.Add(Due(by));

    public Task<bool> RunAsync(CancellationToken ct) => work.RunAsync(
        async () =>
        {
            if (await Due(clock.GetUtcNow()).FirstOrDefaultAsync(ct) is not { } person)
            {
                return false;
            }

            await departures.LeaveAsync(person, person.LeftReason!, person.LeftBy, ct);
            work.Enqueue(new DisableLeaver(person.Id, person.Username));
            return true;
        },
        ct);

    private IQueryable<Person> Due(DateTimeOffset by) =>
        db.People.Where(each => each.LeavesAt <= by).OrderBy(each => each.LeavesAt);
}

/// <summary>Disables a leaver's account. It is a separate job, so that a directory outage does not delay the end of their grants.</summary>
[JobName("person.disable")]
public sealed record DisableLeaver(string PersonId, string Username) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class DisableLeaverHandler(UnitOfWork work, PersonStore persons, LeaverAccounts accounts) : JobHandler<DisableLeaver>
{
    protected override Task RunAsync(DisableLeaver job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            if (await persons.GetAsync(job.PersonId, ct) is { HasLeft: true } person)
            {
                await accounts.DisableAsync(person, ct);
            }
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(DisableLeaver job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The account of {job.Username}, who has left, is not disabled") { MustSucceed = true });
}
