using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Insight.Reports;

/// <summary>Reads a page of grants with their decisions and events, in a fixed number of queries. The caller asks for permission.</summary>
[Scoped]
public sealed class GrantRecords(UarDb db, GrantRemovals removals, SiteSettings site)
{
    /// <param name="period">The period to report on. Null covers each grant's whole life.</param>
    /// <returns>In the order of the ids.</returns>
    internal async Task<IReadOnlyList<GrantRecord>> ReadAsync(IReadOnlyList<string> ids, ReportPeriod? period, CancellationToken ct)
    {
        // A grant that changes between two queries would seem to contradict its events, so a discrepancy is read again.
        var records = await ReadOnceAsync(ids, period ??= new(DateTimeOffset.MinValue, DateTimeOffset.MaxValue), ct);
        return records.Any(record => record.Discrepancies.Count > 0) ? await ReadOnceAsync(ids, period, ct) : records;
    }

    private async Task<IReadOnlyList<GrantRecord>> ReadOnceAsync(IReadOnlyList<string> ids, ReportPeriod period, CancellationToken ct)
    {
        var grants = await db.Grants.AsNoTracking().Include(grant => grant.Holder).Where(grant => ids.Contains(grant.Id))
            .ToDictionaryAsync(grant => grant.Id, ct);
        var holderIds = grants.Values.Select(grant => grant.PersonId).Distinct().ToList();
        var former = (await db.FormerNames.Where(each => holderIds.Contains(each.PersonId)).ToListAsync(ct))
            .ToLookup(each => each.PersonId, each => each.Name);
        var events = (await db.AuditEvents.AsNoTracking()
            .Where(each => each.TargetKind == Kinds.Grant && ids.Contains(each.TargetId) && GrantTrail.Types.Contains(each.Type))
            .OrderBy(each => each.Id).ToListAsync(ct)).ToLookup(each => each.TargetId);
        var decisionIds = grants.Values.SelectMany(grant => grant.DecisionIds).ToList();
        var decisions = await db.Decisions.Where(each => decisionIds.Contains(each.Id))
            .Select(each => new
            {
                each.Id,
                Record = new DecisionRecord(
                    each.Decider, each.DeciderName, each.OnBehalfOf, each.Task!.Name, each.At, each.Channel, each.Comment),
            })
            .ToDictionaryAsync(each => each.Id, each => each.Record, ct);
        var names = await db.ResourceNamesAsync(ct);
        var ends = await removals.OfAsync(grants.Values, ct);
        return
        [
            .. from id in ids
               let grant = grants[id]
               let trail = new GrantTrail(grant, events[id])
               let behind = grant.DecisionIds.Where(decisions.ContainsKey).Select(each => decisions[each]).OrderBy(each => each.At).ToList()
               select new GrantRecord
               {
                   Id = id,
                   RequestId = grant.RequestId,
                   PersonId = grant.PersonId,
                   Person = grant.Holder!.Username,
                   Name = grant.Holder.Name,
                   Email = grant.Holder.Email,
                   Resource = grant.ResourceKey,
                   ResourceName = grant.Title(names.GetValueOrDefault(grant.ResourceKey)),
                   Groups = trail.GroupsDuring(period),
                   Entitlements = [.. trail.EntitlementsDuring(period).Select(each => $"{each.Name} at {each.Target}")],
                   From = grant.From,
                   PlannedUntil = trail.UntilAsPlannedAt(period.First),
                   Until = grant.Until,
                   RemovedAt = grant.RemovedAt,
                   Removal = ends.TryGetValue(id, out var removal) ? removal : null,
                   IsDirect = grant.IsDirect,
                   Decisions = behind,
                   Amendments = trail.AmendmentsSince(period.First, site),
                   Events = trail.EventIds,
                   Discrepancies = trail.Discrepancies(behind.Select(each => each.Decider), former[grant.PersonId]),
               },
        ];
    }
}
