using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Leaving;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Reconciliation;

/// <summary>
/// Looks for people who have left, and compares the managed groups with what is wanted. It only reads the directory; the converger
/// makes the changes.
/// </summary>
[JobName("directory.reconcile")]
public sealed record Reconcile(int RunId) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class ReconcileHandler(
    UarDb db,
    UnitOfWork work,
    IDirectory directory,
    FollowDirectory people,
    ManagedGroups managed,
    Entitlements entitlements,
    DirectoryGroups bound,
    Intents intents,
    ExtraMembers extras,
    AuditLog audit,
    TimeProvider clock) : JobHandler<Reconcile>
{
    private readonly List<string> _problems = [];

    protected override async Task RunAsync(Reconcile job, CancellationToken ct)
    {
        await TryAsync("The people", () => people.EveryoneAsync(ct));

        // Members first, assignments second: someone who is granted in between then looks missing, which does no harm, and never extra.
        var (began, groups, readings) = (clock.GetUtcNow(), await managed.ListAsync(ct), new List<Reading>());
        foreach (var group in groups)
        {
            await TryAsync(group.Name, async () => readings.Add(await ReadAsync(group, ct)));
        }

        var unread = groups.Except(readings.Select(reading => reading.Group)).Select(group => group.Dn).ToHashSet();
        await work.RunAsync(() => RecordAsync(job.RunId, readings, unread, began, ct), ct);
    }

    protected override async Task<FailedJob?> GiveUpAsync(Reconcile job, Exception error, CancellationToken ct)
    {
        var run = await db.ReconciliationRuns.SingleAsync(each => each.Id == job.RunId, ct);
        (run.FinishedAt, run.Problems) = (clock.GetUtcNow(), [error.Message]);
        return null;
    }

    private async Task TryAsync(string what, Func<Task> read)
    {
        try
        {
            await read();
        }
        catch (Exception error) when (error is OutageException or DirectoryRefusedException)
        {
            _problems.Add($"{what} could not be read. {(error as OutageException)?.Diagnosis ?? error.Message}");
        }
    }

    private async Task<Reading> ReadAsync(ManagedGroup group, CancellationToken ct)
    {
        var entitlement = await work.RunAsync(() => entitlements.OfAsync(TargetKeys.Directory, group.WrittenDn, ct), ct);
        var found = await bound.FollowAsync(entitlement, ct);
        var members = found is null ? [] : await directory.MembersOfAsync(found.Id, nested: true, ct);
        var dn = DistinguishedName.Normalize(found?.Dn ?? "");
        var direct = members.Where(member => member.MemberOf.Select(DistinguishedName.Normalize).Contains(dn)).Select(member => member.Id);
        return new Reading(group, entitlement.Id, members, [.. direct]);
    }

    private async Task RecordAsync(int runId, List<Reading> readings, HashSet<string> unread, DateTimeOffset began, CancellationToken ct)
    {
        var run = await db.ReconciliationRuns.SingleAsync(each => each.Id == runId, ct);
        if (run.FinishedAt is not null)
        {
            return;
        }

        var earlier = await db.Drifts.ToDictionaryAsync(drift => (drift.Group, drift.DirectoryId), ct);
        var askedAlready = earlier.Values.Any(drift => drift.State == DriftState.Held);
        var (found, removals, areMany) = (new List<Drift>(), new List<Drift>(), false);
        foreach (var reading in readings)
        {
            var drifts = await CompareAsync(reading, earlier, began, ct);
            var extra = drifts.FindAll(drift => reading.Group.RemovesExtraMembers && drift is { State: DriftState.Extra, IsNested: false });
            found.AddRange(drifts);
            removals.AddRange(extra);
            areMany |= Unusual.AreMany(extra.Count, reading.Members.Count) || removals.Count > Unusual.Many;
        }

        db.Drifts.RemoveRange(earlier.Values.Except(found).Where(drift => !unread.Contains(drift.Group)));
        (run.FinishedAt, run.Groups, run.Problems) = (clock.GetUtcNow(), readings.Count, _problems);
        run.Missing = found.Count(drift => drift.State == DriftState.Missing);
        (run.Extra, run.Held, run.Removed) = (found.Count - run.Missing, areMany ? removals.Count : 0, areMany ? 0 : removals.Count);
        foreach (var drift in removals)
        {
            drift.State = DriftState.Held;
            if (!areMany)
            {
                await extras.RemoveAsync(drift, ct);
            }
        }

        if (areMany && !askedAlready)
        {
            work.Enqueue(new MailAudience([Audience.Role(Roles.Admin)], "removals-held", RequestId: null));
        }

        audit.Record("directory.reconciled", Target.All(Kinds.Drift),
            new { run.Groups, run.Missing, run.Extra, run.Removed, run.Held, run.Problems });
    }

    private async Task<List<Drift>> CompareAsync(
        Reading reading, Dictionary<(string, string), Drift> earlier, DateTimeOffset began, CancellationToken ct)
    {
        // A removal that is under way, or was confirmed while we read, needs no help from here.
        var known = await db.Assignments.Where(each => each.EntitlementId == reading.EntitlementId && each.Person.DirectoryId != null)
            .Where(each => each.Wanted == Wanted.Present || each.State != AssignmentState.Confirmed || each.ConfirmedAt >= began)
            .Select(each => new
            {
                each.Id,
                each.Wanted,
                DirectoryId =
                each.Person.DirectoryId!,
                each.Person.Username,
                each.Person.Name,
                each.Person.SeemsGoneSince
            })
            .ToDictionaryAsync(each => each.DirectoryId, ct);
        var found = new List<Drift>();
        foreach (var member in reading.Members)
        {
            var wasRemoving = earlier.GetValueOrDefault((reading.Group.Dn, member.Id))?.State == DriftState.Removing;
            if (known.GetValueOrDefault(member.Id) is var assignment
                && (assignment is null || (wasRemoving && assignment.Wanted == Wanted.Absent)))
            {
                var state = assignment is null ? DriftState.Extra : DriftState.Removing;
                Note(member.Id, member.Username, member.Name, state).IsNested = !reading.Direct.Contains(member.Id);
            }
        }

        var missing = known.Values.Where(each => each is { Wanted: Wanted.Present, SeemsGoneSince: null }
            && !reading.Direct.Contains(each.DirectoryId)).ToList();
        missing.ForEach(each => Note(each.DirectoryId, each.Username, each.Name, DriftState.Missing));
        var lost = await missing.Select(each => each.Id).LookUpAsync(ids => db.Assignments.Where(each => ids.Contains(each.Id)), ct);
        lost.FindAll(each => each is { Wanted: Wanted.Present, State: AssignmentState.Confirmed })
            .ForEach(each => intents.Want(each, Wanted.Present, requestId: null));
        lost.FindAll(each => each.State == AssignmentState.Blocked).ForEach(intents.Queue);
        return found;

        Drift Note(string directoryId, string username, string name, DriftState state)
        {
            var drift = earlier.GetValueOrDefault((reading.Group.Dn, directoryId)) ?? db.Drifts.Add(new Drift
            {
                Group = reading.Group.Dn,
                GroupName = reading.Group.Name,
                DirectoryId = directoryId,
                Username = username,
                Name = name,
                FirstSeenAt = clock.GetUtcNow(),
            }).Entity;
            (drift.State, drift.Resources) = (state, [.. reading.Group.Resources]);
            found.Add(drift);
            return drift;
        }
    }

    /// <param name="Direct">The ids of the members who are not only in a nested group.</param>
    private sealed record Reading(ManagedGroup Group, string EntitlementId, IReadOnlyList<DirectoryAccount> Members, HashSet<string> Direct);
}
