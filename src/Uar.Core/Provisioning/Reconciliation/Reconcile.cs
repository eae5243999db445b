using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Accounts;

namespace Uar.Core.Provisioning.Reconciliation;

/// <summary>Compares the managed groups with the live grants. It only reads the directory; jobs of their own make the changes.</summary>
[JobName("directory.reconcile")]
public sealed record Reconcile(int RunId) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class ReconcileHandler(UarDb db, UnitOfWork work, IDirectory directory, ManagedGroups managed, AuditLog audit, TimeProvider clock)
    : JobHandler<Reconcile>
{
    private const int AlwaysUsual = 5;
    private const int NeverUsual = 25;

    protected override async Task RunAsync(Reconcile job, CancellationToken ct)
    {
        // Members first, grants second: someone who is granted in between then looks missing, which does no harm, and never extra.
        var groups = await managed.ListAsync(ct);
        var (members, problems) = (new Dictionary<ManagedGroup, IReadOnlyList<DirectoryAccount>>(), new List<string>());
        foreach (var group in groups)
        {
            try
            {
                members[group] = await directory.MembersOfAsync(group.Dn, nested: true, ct);
            }
            catch (Exception error) when (error is OutageException or DirectoryRefusedException)
            {
                problems.Add($"{group.Name} could not be read. {(error as OutageException)?.Diagnosis ?? error.Message}");
            }
        }

        await work.RunAsync(() => RecordAsync(job.RunId, groups, members, problems, ct), ct);
    }

    protected override async Task<FailedJob?> GiveUpAsync(Reconcile job, Exception error, CancellationToken ct)
    {
        var run = await db.ReconciliationRuns.SingleAsync(each => each.Id == job.RunId, ct);
        (run.FinishedAt, run.Problems) = (clock.GetUtcNow(), [error.Message]);
        return null;
    }

    /// <summary>More than a handful is unusual when it is also a quarter of a group, or many by any measure.</summary>
    private static bool AreUnusuallyMany(List<Drift> removals, Dictionary<ManagedGroup, IReadOnlyList<DirectoryAccount>> members) =>
        removals.Count > NeverUsual
        || members.Any(group => removals.Count(drift => drift.Group == group.Key.Dn) is var count && count > AlwaysUsual && count * 4 > group.Value.Count);

    private async Task RecordAsync(
        int runId, IReadOnlyList<ManagedGroup> groups, Dictionary<ManagedGroup, IReadOnlyList<DirectoryAccount>> members, List<string> problems, CancellationToken ct)
    {
        var run = await db.ReconciliationRuns.SingleAsync(each => each.Id == runId, ct);
        if (run.FinishedAt is not null)
        {
            return;
        }

        var earlier = await db.Drifts.ToDictionaryAsync(drift => (drift.Group, drift.DirectoryId), ct);
        var askedAlready = earlier.Values.Any(drift => drift.State == DriftState.Held);
        var found = await CompareAsync(members, earlier, ct);
        var unread = groups.Except(members.Keys).Select(group => group.Dn).ToHashSet();
        db.Drifts.RemoveRange(earlier.Values.Except(found).Where(drift => !unread.Contains(drift.Group)));

        var automatic = groups.Where(group => group.RemovesExtraMembers).Select(group => group.Dn).ToHashSet();
        var removals = found.FindAll(drift => drift is { State: DriftState.Extra, IsNested: false } && automatic.Contains(drift.Group));
        (run.FinishedAt, run.Groups, run.Problems) = (clock.GetUtcNow(), members.Count, problems);
        run.Missing = found.Count(drift => drift.State == DriftState.Missing);
        run.Extra = found.Count - run.Missing;
        if (AreUnusuallyMany(removals, members))
        {
            run.Held = removals.Count;
            removals.ForEach(drift => drift.State = DriftState.Held);
            if (!askedAlready)
            {
                work.Enqueue(new MailAudience([Audience.Role(Roles.Admin)], "removals-held", RequestId: null));
            }
        }
        else
        {
            run.Removed = removals.Count;
            removals.ForEach(drift => RemoveMember.Queue(drift, work));
        }

        audit.Record("directory.reconciled", Target.All(Kinds.Drift), new { run.Groups, run.Missing, run.Extra, run.Removed, run.Held, problems });
    }

    private async Task<List<Drift>> CompareAsync(
        Dictionary<ManagedGroup, IReadOnlyList<DirectoryAccount>> members, Dictionary<(string, string), Drift> earlier, CancellationToken ct)
    {
        var now = clock.GetUtcNow();

        // A grant that has ended counts until its own removal is through: that removal needs no help from here.
        var grants = await db.Grants.AsNoTracking().Include(grant => grant.Account)
            .Where(grant => grant.AccountId != null && grant.RemovedAt == null && grant.From <= now).ToListAsync(ct);
        var byGroup = grants.SelectMany(grant => grant.Groups, (grant, group) => (Grant: grant, Group: DistinguishedName.Normalize(group)))
            .ToLookup(each => each.Group, each => each.Grant);
        var failing = await db.Incidents.Where(incident => incident.MustSucceed && incident.ClosedAt == null)
            .Select(incident => incident.RequestId).ToHashSetAsync(ct);

        var (found, synced) = (new List<Drift>(), new HashSet<string>());
        foreach (var (group, entries) in members)
        {
            var direct = entries.Where(entry => entry.MemberOf.Any(dn => DistinguishedName.Normalize(dn) == group.Dn)).Select(entry => entry.Id).ToHashSet();
            foreach (var entry in entries.ExceptBy(byGroup[group.Dn].Select(grant => grant.Account!.DirectoryId), entry => entry.Id))
            {
                Note(group, entry.Id, entry.Username, entry.Name, DriftState.Extra).IsNested = !direct.Contains(entry.Id);
            }

            foreach (var grant in byGroup[group.Dn].Where(grant => grant.IsLiveAt(now)).ExceptBy(direct, grant => grant.Account!.DirectoryId))
            {
                Note(group, grant.Account!.DirectoryId, grant.Account.Username, grant.Account.Name, DriftState.Missing);
                if (!failing.Contains(grant.RequestId) && synced.Add(grant.Account.Id))
                {
                    work.Enqueue(new SyncAccount(grant.Account.Id, grant.RequestId));
                }
            }
        }

        return found;

        Drift Note(ManagedGroup group, string directoryId, string username, string name, DriftState state)
        {
            var drift = earlier.GetValueOrDefault((group.Dn, directoryId)) ?? db.Drifts.Add(new Drift
            {
                Group = group.Dn,
                GroupName = group.Name,
                DirectoryId = directoryId,
                Username = username,
                Name = name,
                FirstSeenAt = now,
            }).Entity;

            // A removal that is under way, or has failed and is an incident, is not started again.
            drift.State = (drift.State, state) is (DriftState.Removing, DriftState.Extra) ? DriftState.Removing : state;
            drift.Resources = [.. group.Resources];
            found.Add(drift);
            return drift;
        }
    }
}
