using System.Runtime.ExceptionServices;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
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
    private static readonly RowsByKey<Assignment> Unconfirmed = new(
        db => db.Assignments.AsNoTrackingWithIdentityResolution().Include(each => each.Entitlement).Include(each => each.Person)
            .Where(each => each.State == AssignmentState.Pending || each.State == AssignmentState.Blocked),
        each => each.PersonId);

    public static void RequireNoneBlocked(IEnumerable<Assignment> blocked)
    {
        if (string.Join(' ', blocked.Select(each => each.Reason).Distinct()) is { Length: > 0 } reasons)
        {
            throw new StepFailedException(reasons);
        }
    }

    /// <param name="finishesJob">True when the running job has nothing else to do.</param>
    /// <returns>The person's assignments in the target that are blocked.</returns>
    /// <exception cref="OutageException">Some are still pending, and a later try may get through.</exception>
    public async Task<IReadOnlyList<Assignment>> RunAsync(string personId, string target, bool finishesJob, CancellationToken ct)
    {
        var (connector, person) = (connectors.Find(target), (await PersonStore.Untracked.ReadAsync(db, [personId], ct)).Single());
        List<Assignment> unsettled = [];
        await locks.RunAsync(
            connector?.LockOf(person) ?? target,
            async () =>
            {
                var attempts = await AttemptsAsync([personId], target, ct);
                unsettled = await MakeAndRecordAsync(
                    target, () => Attempt.MakeAllAsync(attempts, connector, ct), attempts, finishesJob, ct);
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

        var people = await PersonStore.Untracked.ReadAsync(db, personIds, ct);
        List<Attempt> attempts = [];
        await locks.RunAsync(
            people.Select(connector.LockOf),
            async () =>
            {
                attempts = await AttemptsAsync(personIds, target, ct);
                var worthRecording = attempts.Where(each => each.IsAsWanted || each.GotNoAnswer || each.Changes.Count > 0);
                await MakeAndRecordAsync(
                    target, () => Attempt.MakeTogetherAsync(attempts, connector, ct), worthRecording, finishesJob: false, ct);
            },
            ct);
        return [.. attempts.Where(each => !each.IsAsWanted).Select(each => each.Assignment.PersonId)];
    }

    private async Task<List<Attempt>> AttemptsAsync(List<string> personIds, string target, CancellationToken ct)
    {
        var isHeld = await hold.SinceAsync(ct) is not null;
        var open = (await Unconfirmed.ReadAsync(db, personIds, ct)).FindAll(each => each.Target == target);

        // Give before taking away, so that a renewal leaves no moment without access.
        var ordered = open.OrderBy(each => (each.Wanted, each.Entitlement.IsAccount == (each.Wanted == Wanted.Present)));
        return [.. ordered.Select(each => new Attempt(each, looksOnly: isHeld && each.Wanted == Wanted.Present))];
    }

    /// <param name="attempts">The attempts to record. It is enumerated only after they have run.</param>
    /// <returns>The assignments that are neither confirmed nor left to the sweep, and whose intent has not changed since.</returns>
    private async Task<List<Assignment>> MakeAndRecordAsync(
        string target, Func<Task> make, IEnumerable<Attempt> attempts, bool finishesJob, CancellationToken ct)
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
        var unsettled = made.Count == 0 ? [] : await work.RunAsync(
            async () =>
            {
                var left = await recorder.RecordAsync(target, made, cause, ct);
                if (finishesJob && failure is null && left is [])
                {
                    work.FinishJob();
                }

                return left;
            },
            ct);
        failure?.Throw();
        return unsettled;
    }
}
