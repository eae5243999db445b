using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>
/// Makes one target match one person's current assignments. It reads them when it runs, so order and repeats do not matter.
/// </summary>
[JobName("target.converge")]
public sealed record Converge(string PersonId, string Target, string Queue, string? RequestId) : IJob
{
    /// <summary>False when there is something to take away.</summary>
    [JsonIgnore]
    public bool CanWait { get; init; }

    [JsonIgnore]
    public bool IsBatchable { get; init; }
}

internal sealed class ConvergeHandler(UarDb db, Converger converger, Connectors connectors, TimeProvider clock) : JobHandler<Converge>
{
    protected override async Task RunAsync(Converge job, CancellationToken ct) =>
        Converger.RequireNoneBlocked(await converger.RunAsync(job.PersonId, job.Target, finishesJob: true, ct));

    /// <summary>Jobs in one list come from one queue, so they all have the same target.</summary>
    protected override async Task<List<Converge>> RunTogetherAsync(List<Converge> jobs, CancellationToken ct)
    {
        var left = await converger.RunTogetherAsync([.. jobs.Select(job => job.PersonId).Distinct()], jobs[0].Target, ct);
        return jobs.FindAll(job => left.Contains(job.PersonId));
    }

    protected override async Task<FailedJob?> GiveUpAsync(Converge job, Exception error, CancellationToken ct)
    {
        // Conflict with a converger that succeeds meanwhile, which would otherwise miss the new incident and leave it open.
        var person = (await db.People.FindAsync([job.PersonId], ct))!;
        person.Touch();
        var open = await db.Assignments.Include(each => each.Entitlement).Unconfirmed()
            .Where(each => each.PersonId == person.Id && each.Target == job.Target).ToListAsync(ct);

        // Any error but an outage takes the job off its queue. Removals must go on, so the sweep retries them.
        open.FindAll(each => each.Wanted == Wanted.Absent && error is not OutageException)
            .ForEach(each => each.RetryAt ??= each.NextTryAfter(clock.GetUtcNow()));
        var changes = open.OrderByDescending(each => each.Wanted).GroupBy(each => each.Wanted, each => each.Entitlement.ShortName)
            .Select(same => $"{(same.Key == Wanted.Absent ? "removed" : "given")} {string.Join(", ", same.Order())}");
        var title = $"{connectors.TitleOf(job.Target)} has not yet {string.Join(" or ", changes)} for {person.Username}";
        return open.Count == 0 ? null : new FailedJob(title)
        {
            MustSucceed = true,
            Subject = new IncidentSubject(job.Target, person.Id),
        };
    }
}
