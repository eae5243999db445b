using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Renewals;

namespace Uar.Core.Processes.Terms;

/// <summary>The term and the dates that a live or scheduled grant should have under the current calendar.</summary>
public sealed record TermPlace(Grant Grant, TermSpan Term, DateTimeOffset From, DateTimeOffset Until, string? RenewsGrantId)
{
    public bool IsMove => From != Grant.From || Until != Grant.Until;
}

public sealed record TermPlan(TermCalendar Calendar, IReadOnlyList<TermPlace> Places, DateTimeOffset Now);

/// <summary>Keeps grants and open renewals on the dates of their terms, inside the caller's unit of work.</summary>
[Scoped]
public sealed class TermAlignment(
    UarDb db, GrantLedger ledger, RunStore runs, Waits waits, TermExpressions expressions, SiteSettings site, TimeProvider clock)
{
    public async Task<TermPlan> PlanAsync(CancellationToken ct)
    {
        var (now, calendar) = (clock.GetUtcNow(), await TermCalendar.ReadAsync(db, site.TimeZone, ct));
        var grants = await db.Grants.Include(grant => grant.Holder)
            .Where(grant => grant.TermKey != null && (grant.State == GrantState.Scheduled || grant.State == GrantState.Live))
            .Where(grant => grant.Until > now).OrderBy(grant => grant.From)
            .Join(db.Requests, grant => grant.RequestId, request => request.Id, (grant, request) => new { grant, request.RenewsGrantId })
            .ToListAsync(ct);
        var places = new OrderedDictionary<string, TermPlace>();
        foreach (var (grant, renews) in grants.Select(each => (each.grant, each.RenewsGrantId)))
        {
            // A scheduled renewal takes over where the grant before it stops, whichever term follows now.
            var before = grant.State == GrantState.Scheduled ? places.GetValueOrDefault(renews ?? "") : null;
            var term = before is null ? calendar.Of(grant) : calendar.After(before.Term);
            var from = before?.Until ?? (grant.From > now ? Later(term.Start, now) : grant.From);
            places[grant.Id] = new TermPlace(grant, term, from, Later(term.Until, now), renews);
        }

        return new TermPlan(calendar, [.. places.Values], now);
    }

    public async Task ApplyAsync(TermPlan plan, CancellationToken ct)
    {
        foreach (var place in plan.Places)
        {
            var (grant, term) = (place.Grant, place.Term);
            if (grant.State == GrantState.Scheduled && grant.TermKey != term.Key
                && await db.Resources.FindAsync([grant.ResourceKey], ct) is { } resource)
            {
                grant.Groups = expressions.GroupsOf(resource, term);
                grant.TermGroups = [.. grant.Groups.Except(resource.Groups)];
            }

            (grant.TermKey, grant.RenewalDueAt) = (term.Key, grant.RenewalDueAt is null ? null : term.RenewalOpens);
            if (place.IsMove)
            {
                await ledger.MoveAsync(grant, place.From, place.Until, ct);
            }
        }

        await RefileEndedAsync(plan.Calendar, ct);
        foreach (var instanceId in await db.OpenRenewals(plan.Now).Select(task => task.InstanceId).Distinct().ToListAsync(ct))
        {
            waits.Replan(await runs.LoadAsync(instanceId, ct));
        }
    }

    private static DateTimeOffset Later(DateTimeOffset one, DateTimeOffset other) => one > other ? one : other;

    /// <summary>Moves ended grants whose term no longer exists to the term that now covers their start, for its report.</summary>
    private async Task RefileEndedAsync(TermCalendar calendar, CancellationToken ct)
    {
        var defined = calendar.Defined.Select(term => term.Key).ToList();
        var loose = await db.Grants.Where(grant => grant.State == GrantState.Ended && grant.TermKey != null
            && !defined.Contains(grant.TermKey))
            .Select(grant => new { grant.Id, grant.TermKey, grant.From }).ToListAsync(ct);
        var ids = loose.Where(grant => calendar.At(grant.From).Key != grant.TermKey).Select(grant => grant.Id).ToList();
        foreach (var grant in await db.Grants.Where(grant => ids.Contains(grant.Id)).ToListAsync(ct))
        {
            grant.TermKey = calendar.Of(grant).Key;
        }
    }
}
