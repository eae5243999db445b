using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Reconciliation;

namespace Uar.Core.Processes.Grants;

/// <summary>A grant from the backup that a target does not show. It may have been revoked or called off since.</summary>
public sealed record DoubtfulGrant(string Id, string Person, string Name, string Resource, IReadOnlyList<string> Lacks);

/// <param name="Comparison">The newest reconciliation since the restore. Null until one has started.</param>
/// <param name="Scheduled">How many grants of the backup have yet to start. No target can say whether they were called off.</param>
public sealed record RestoreDifferences(
    DateTimeOffset Since, ReconciliationRun? Comparison, IReadOnlyList<DoubtfulGrant> Grants, int Scheduled)
{
    public string Fingerprint => Secrets.Hash(string.Join('\n', Grants.Select(grant => grant.Id).Order(StringComparer.Ordinal)));
}

/// <param name="Seen">The <see cref="RestoreDifferences.Fingerprint"/> that the admin was shown.</param>
/// <param name="GiveBack">The ids of the grants to keep and set up again. The other doubtful grants end.</param>
/// <param name="DespiteProblems">Goes on although a target could not be read.</param>
public sealed record RestoreDecision(string? Seen, IReadOnlyList<string> GiveBack, bool DespiteProblems);

/// <summary>Shows an admin how a restored ledger differs from the targets, and lifts the <see cref="RestoreHold"/>.</summary>
[Scoped]
public sealed class SettleRestore(
    UarDb db, UnitOfWork work, Gate gate, RestoreHold hold, GrantLedger ledger, Intents intents, AuditLog audit)
{
    /// <returns>The differences, or null when no restore hold is in place.</returns>
    public async Task<RestoreDifferences?> ShowAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Drift), ct);
        if (await hold.SinceAsync(ct) is not { } since)
        {
            return null;
        }

        var lacking = await (
            from source in db.AssignmentSources
            where source.IsLive && source.Assignment.Wanted == Wanted.Present && source.Assignment.State != AssignmentState.Confirmed
            join grant in db.Grants on source.RequestId equals grant.CurrentRequestId
            join resource in db.Resources on grant.ResourceKey equals resource.Key
            where grant.State == GrantState.Live && !db.Decisions.Any(each => each.RequestId == grant.RequestId && each.At > since)
            orderby grant.Holder!.Username, resource.Name
            select new { grant.Id, grant.Holder!.Username, grant.Holder.Name, Resource = resource.Name, source.Assignment.Entitlement })
            .AsNoTracking().ToListAsync(ct);
        var grants = lacking.GroupBy(each => (each.Id, each.Username, each.Name, each.Resource), each => each.Entitlement.ShortName)
            .Select(each => new DoubtfulGrant(each.Key.Id, each.Key.Username, each.Key.Name, each.Key.Resource, [.. each]));
        return new RestoreDifferences(
            since,
            await db.ReconciliationRuns.AsNoTracking().Where(run => run.StartedAt > since).OrderBy(run => run.Id).LastOrDefaultAsync(ct),
            [.. grants],
            await db.Grants.CountAsync(grant => grant.State == GrantState.Scheduled, ct));
    }

    /// <returns>How many grants were ended.</returns>
    public async Task<int> RunAsync(RestoreDecision decision, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Drift), ct);
        var ended = await work.RunAsync(() => EndAsync(decision, ct), ct);

        // Queued a second time, for any assignment whose job was skipped while the hold was being lifted.
        await work.RunAsync(() => QueueWaitingAsync(CancellationToken.None), CancellationToken.None);
        return ended;
    }

    private async Task QueueWaitingAsync(CancellationToken ct)
    {
        work.IsBulk = true;
        (await db.Assignments.Unconfirmed().Where(each => each.Wanted == Wanted.Present).ToListAsync(ct)).ForEach(intents.Queue);
    }

    private async Task<int> EndAsync(RestoreDecision decision, CancellationToken ct)
    {
        var found = await ShowAsync(ct) ?? throw RefusalException.Conflict("Nothing is held any more.");
        var objection = found switch
        {
            { Comparison: not { FinishedAt: not null } } => "The comparison has not finished yet.",
            { Comparison.Problems.Count: > 0 } when !decision.DespiteProblems =>
                "Not everything could be read. Compare again, or say that you go on without it.",
            _ when found.Fingerprint != decision.Seen => "The differences have changed since you opened this page. Look at them again.",
            _ => null,
        };
        if (objection is not null)
        {
            throw RefusalException.Conflict(objection);
        }

        List<string> ending = [.. found.Grants.Select(grant => grant.Id).Except(decision.GiveBack)];
        foreach (var grant in await db.Grants.Among(grant => grant.Id, ending).ToListAsync(ct))
        {
            await ledger.EndAsync(grant, "it was gone from its target when Uar was restored from a backup", ct);
        }

        await hold.LiftAsync(ct);
        await QueueWaitingAsync(ct);
        audit.Record(
            "site.restore_settled", Target.All(Kinds.Drift), new { ended = ending, givenBack = found.Grants.Count - ending.Count });
        return ending.Count;
    }
}
