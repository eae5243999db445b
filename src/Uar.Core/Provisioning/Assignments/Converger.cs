using System.Runtime.ExceptionServices;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>
/// Applies assignments to a target: look, change what differs, read it back, and record the result. It holds a lock for the person and the
/// target, so their changes keep their order on any number of nodes. Call it outside any unit of work.
/// </summary>
[Scoped]
public sealed class Converger(UarDb db, UnitOfWork work, Locks locks, Connectors connectors, AttemptRecorder recorder, RestoreHold hold)
{
    public static void RequireNoneBlocked(IEnumerable<Assignment> blocked)
    {
        if (string.Join(' ', blocked.Select(each => each.Reason).Distinct()) is { Length: > 0 } reasons)
        {
            throw new StepFailedException(reasons);
        }
    }

    /// <returns>The person's assignments in the target that are blocked.</returns>
    /// <exception cref="OutageException">Some are still pending, and a later try may get through.</exception>
    public async Task<IReadOnlyList<Assignment>> RunAsync(string personId, string target, CancellationToken ct)
    {
        var (connector, person) = (connectors.Find(target), await db.People.AsNoTracking().SingleAsync(each => each.Id == personId, ct));
        List<Assignment> unsettled = [];
        await locks.RunAsync(
            connector?.LockOf(person) ?? target,
            async () =>
            {
                var attempts = await AttemptsAsync(db.Assignments.Where(each => each.PersonId == personId), target, ct);
                unsettled = await MakeAndRecordAsync(target, () => Attempt.MakeAllAsync(attempts, connector, ct), attempts, ct);
            },
            ct);
        return unsettled.Find(each => each.State == AssignmentState.Pending) is { } waiting
            ? throw new OutageException(connectors.TitleOf(target), $"it does not show the change to {waiting.Entitlement.ShortName} yet")
            : unsettled;
    }

    /// <summary>Converges many people at once, as far as the target supports bulk calls.</summary>
    /// <returns>The ids of the people who still need <see cref="RunAsync"/>.</returns>
    public async Task<HashSet<string>> RunTogetherAsync(List<string> personIds, string target, CancellationToken ct)
    {
        if (connectors.Find(target) is not IBulkConnector { ServesMany: true } connector)
        {
            return [.. personIds];
        }

        var people = await db.People.AsNoTracking().Among(person => person.Id, personIds).ToListAsync(ct);
        List<Attempt> attempts = [];
        await locks.RunAsync(
            people.Select(connector.LockOf),
            async () =>
            {
                attempts = await AttemptsAsync(db.Assignments.Among(each => each.PersonId, personIds), target, ct);
                var worthRecording = attempts.Where(each => each.IsAsWanted || each.GotNoAnswer || each.Changes.Count > 0);
                await MakeAndRecordAsync(target, () => Attempt.MakeTogetherAsync(attempts, connector, ct), worthRecording, ct);
            },
            ct);
        return [.. attempts.Where(each => !each.IsAsWanted).Select(each => each.Assignment.PersonId)];
    }

    private async Task<List<Attempt>> AttemptsAsync(IQueryable<Assignment> assignments, string target, CancellationToken ct)
    {
        var isHeld = await hold.SinceAsync(ct) is not null;
        var open = await assignments.AsNoTrackingWithIdentityResolution().Include(each => each.Entitlement).Include(each => each.Person)
            .Unconfirmed().Where(each => each.Target == target).ToListAsync(ct);

        // Give before taking away, so that a renewal leaves no moment without access.
        var ordered = open.OrderBy(each => (each.Wanted, each.Entitlement.IsAccount == (each.Wanted == Wanted.Present)));
        return [.. ordered.Select(each => new Attempt(each, looksOnly: isHeld && each.Wanted == Wanted.Present))];
    }

    /// <param name="attempts">The attempts to record. It is enumerated only after they have run.</param>
    /// <returns>The assignments that are neither confirmed nor left to the sweep, and whose intent has not changed since.</returns>
    private async Task<List<Assignment>> MakeAndRecordAsync(
        string target, Func<Task> make, IEnumerable<Attempt> attempts, CancellationToken ct)
    {
        ExceptionDispatchInfo? failure = null;
        try
        {
            await make();
        }
        catch (Exception error) when (!ct.IsCancellationRequested)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }

        // Changes in the target cannot be rolled back, so record them even after a failure.
        var (made, cause) = (attempts.Where(each => !each.IsPutOff).ToList(), (failure?.SourceException as OutageException)?.Diagnosis);
        var unsettled = made.Count == 0 ? [] : await work.RunAsync(() => recorder.RecordAsync(target, made, cause, ct), ct);
        failure?.Throw();
        return unsettled;
    }
}
