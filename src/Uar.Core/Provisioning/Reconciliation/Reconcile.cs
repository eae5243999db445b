using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Policies;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;
using Uar.Workflows.Policies;

namespace Uar.Core.Provisioning.Reconciliation;

/// <summary>
/// Looks for people who have left or no longer meet a policy, and compares each entitlement's members with its assignments. It only reads
/// the targets; the converger makes the changes.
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
    Connectors connectors,
    FollowDirectory people,
    PolicyEnforcer policies,
    ManagedEntitlements given,
    Intents intents,
    ExtraMembers extras,
    RestoreHold hold,
    AuditLog audit,
    TimeProvider clock) : JobHandler<Reconcile>
{
    private readonly List<string> _problems = [];
    private bool _isRestored;

    protected override async Task RunAsync(Reconcile job, CancellationToken ct)
    {
        _isRestored = await hold.SinceAsync(ct) is not null;
        await TryAsync("The people", () => people.EveryoneAsync(ct));
        foreach (var resource in (await db.Resources.AsNoTracking().ToListAsync(ct)).Where(each => each.Policy.LimitsHolders))
        {
            await TryAsync($"Who may have {resource.Name}", async () =>
                _problems.AddRange(await policies.EnforceAsync(resource.Key, isConfirmed: false, ct) is { } problem ? [problem] : []));
        }

        // Read members before assignments. Someone who is granted in between then looks missing, which is harmless, and never extra.
        var (began, all, readings) = (clock.GetUtcNow(), await given.ListAsync(ct), new List<Reading>());
        foreach (var ofTarget in all.GroupBy(each => each.Target))
        {
            // Check the target once first: if it hangs, each entitlement would wait for the full time-out.
            foreach (var managed in await AnswersAsync(ofTarget.Key, ct) ? ofTarget.ToList() : [])
            {
                await TryAsync(managed.Name, async () => readings.AddRange(await ReadAsync(managed, ct)));
            }
        }

        var unread = all.Except(readings.Select(reading => reading.Managed)).Select(managed => managed.Key).ToHashSet();
        await work.RunAsync(() => RecordAsync(job.RunId, readings, unread, began, ct), ct);
    }

    protected override async Task<FailedJob?> GiveUpAsync(Reconcile job, Exception error, CancellationToken ct)
    {
        var run = await db.ReconciliationRuns.SingleAsync(each => each.Id == job.RunId, ct);
        (run.FinishedAt, run.Problems) = (clock.GetUtcNow(), [error.Message]);
        return null;
    }

    private async Task<bool> AnswersAsync(string target, CancellationToken ct) => target == TargetKeys.Directory || await TryAsync(
        connectors.TitleOf(target), () => connectors.Find(target)?.CheckAsync(ct)
            ?? throw new StepFailedException(Connectors.NoLongerNamed(target)));

    private async Task<bool> TryAsync(string what, Func<Task> read)
    {
        try
        {
            await read();
            return true;
        }
        catch (Exception error) when (error is OutageException or StepFailedException)
        {
            _problems.Add($"{what} could not be read. {(error as OutageException)?.Diagnosis ?? error.Message}");
            return false;
        }
    }

    /// <returns>None where the target cannot list members.</returns>
    private async Task<List<Reading>> ReadAsync(ManagedEntitlement managed, CancellationToken ct)
    {
        var entitlement = await work.RunAsync(() => given.EntitlementOfAsync(managed, ct), ct);
        return connectors.Find(managed.Target) is IListingConnector connector
            && await connector.MembersAsync(entitlement, ct) is { } members
            ? [new Reading(managed, entitlement.Id, members)]
            : _isRestored ? throw new StepFailedException("Its target lists no members.")
            : [];
    }

    private async Task RecordAsync(int runId, List<Reading> readings, HashSet<string> unread, DateTimeOffset began, CancellationToken ct)
    {
        var run = await db.ReconciliationRuns.SingleAsync(each => each.Id == runId, ct);
        if (run.FinishedAt is not null)
        {
            return;
        }

        var earlier = await db.Drifts.ToDictionaryAsync(drift => (drift.Group, drift.Member), ct);
        var askedAlready = earlier.Values.Any(drift => drift.State == DriftState.Held);
        var (found, removals, areMany) = (new List<Drift>(), new List<Drift>(), false);
        foreach (var reading in readings)
        {
            reading.MayRemove &= !_isRestored;
            var drifts = await CompareAsync(reading, earlier, began, ct);
            var extra = drifts.FindAll(drift => reading.MayRemove && drift is { State: DriftState.Extra, IsNested: false });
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
        // Count removals that are under way, or were confirmed while we read, so that those members are not reported as extra.
        var (managed, isGroup) = (reading.Managed, reading.Managed.Target == TargetKeys.Directory);
        var known = await db.Assignments.Where(each => each.EntitlementId == reading.EntitlementId)
            .Where(each => each.Wanted == Wanted.Present || each.State != AssignmentState.Confirmed || each.ConfirmedAt >= began)
            .Select(each => new Known(each.Id, each.Wanted, each.State, isGroup ? each.Person.DirectoryId : each.Member, each.Person))
            .AsNoTracking().ToListAsync(ct);

        // An assignment has no member value before its first look and after a removal. Match those by directory account.
        var byMember = known.ToLookup(each => each.Member);
        var byAccount = known.Where(each => each.Member is null).ToLookup(each => each.Person.DirectoryId ?? "");
        var found = new List<Drift>();
        foreach (var member in reading.Members)
        {
            var wasRemoving = earlier.GetValueOrDefault((managed.Key, member.Value))?.State == DriftState.Removing;
            var assignment = byMember[member.Value].Concat(member.Account is null ? [] : byAccount[member.Account.Id])
                .MinBy(each => each.Wanted);
            if (assignment is null || (wasRemoving && assignment.Wanted == Wanted.Absent))
            {
                var (account, state) = (member.Account, assignment is null ? DriftState.Extra : DriftState.Removing);
                var username = account?.Username ?? member.Username!;
                Note(member.Value, account?.Id, username, account?.Name ?? username, state).IsNested = member.IsIndirect;
            }
        }

        var direct = reading.Members.Where(member => !member.IsIndirect).Select(member => member.Value).ToHashSet();
        var missing = known.FindAll(each => each.Wanted == Wanted.Present && (each.Person.SeemsGoneSince is null || _isRestored)
            && (each.Member is null ? each.State == AssignmentState.Blocked : !direct.Contains(each.Member)));
        foreach (var (_, _, _, member, person) in missing.Where(each => each.Member is not null).DistinctBy(each => each.Member))
        {
            Note(member!, person.DirectoryId, person.Username, person.Name, DriftState.Missing);
        }

        var lost = await missing.Select(each => each.Id).LookUpAsync(ids => db.Assignments.Where(each => ids.Contains(each.Id)), ct);
        lost.FindAll(each => each.State == AssignmentState.Blocked).ForEach(intents.Queue);
        foreach (var assignment in lost.Where(each => each is { Wanted: Wanted.Present, State: AssignmentState.Confirmed }))
        {
            intents.Want(assignment, Wanted.Present, requestId: null);

            // Outside the directory, an extra member may be this missing person under a new name, so remove nobody this time.
            reading.MayRemove &= isGroup;
        }

        return found;

        Drift Note(string member, string? directoryId, string username, string name, DriftState state)
        {
            var drift = earlier.GetValueOrDefault((managed.Key, member)) ?? db.Drifts.Add(new Drift
            {
                Target = managed.Target,
                Group = managed.Key,
                GroupName = managed.Name,
                Member = member,
                Username = username,
                Name = name,
                FirstSeenAt = clock.GetUtcNow(),
            }).Entity;
            (drift.State, drift.Resources) = (state, [.. managed.Resources]);
            (drift.DirectoryId, drift.Username, drift.Name) = (directoryId, username, name);
            found.Add(drift);
            return drift;
        }
    }

    private sealed record Known(string Id, Wanted Wanted, AssignmentState State, string? Member, Person Person);

    private sealed record Reading(ManagedEntitlement Managed, string EntitlementId, IReadOnlyList<Member> Members)
    {
        public bool MayRemove { get; set; } = Managed.RemovesExtraMembers;
    }
}
