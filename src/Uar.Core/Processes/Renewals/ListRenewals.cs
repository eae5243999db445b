using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Reviews;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Renewals;

/// <param name="Until">When the present access ends, or ended.</param>
/// <param name="Term">The name of the term that a renewal would be for.</param>
/// <param name="Sponsor">The sponsor's username. Null when the caller is the sponsor.</param>
public sealed record OpenRenewalView(
    string TaskId,
    string RequestId,
    string Name,
    string? Username,
    string? Resource,
    string? Sponsor,
    DateTimeOffset? Until,
    string Term,
    DateTimeOffset? DeadlineAt,
    Holding Holding,
    IReadOnlyList<string> StandsOut);

/// <param name="Total">How many are open. <paramref name="Items"/> holds as many as one submit takes.</param>
/// <param name="Sponsored">The caller's people who have access now and need no answer.</param>
/// <param name="NextOpensAt">When the next renewal window opens.</param>
public sealed record RenewalDesk(
    IReadOnlyList<OpenRenewalView> Items, int Total, IReadOnlyList<SponsoredAccess> Sponsored, DateTimeOffset NextOpensAt, string NextTerm);

/// <summary>The renewals that wait for the caller: their own people's, and for an admin those that have no sponsor any more.</summary>
[Scoped]
public sealed class ListRenewals(UarDb db, Gate gate, ListTasks inbox, Holdings holdings, SiteSettings site, TimeProvider clock)
{
    public async Task<RenewalDesk> RunAsync(CancellationToken ct)
    {
        var (principal, now) = (await gate.RequireSignInAsync(ct), clock.GetUtcNow());
        var calendar = await TermCalendar.ReadAsync(db, site.TimeZone, ct);
        var tasks = await inbox.RenewalsAsync(new Paging(PageSize: DecideRenewals.MostAtOnce, SortOrder: "asc"), ct);
        var ids = tasks.Items.Select(task => task.RequestId).ToList();
        var renewed = await db.Requests.AsNoTracking().Where(request => ids.Contains(request.Id))
            .Join(db.Grants, each => each.RenewsGrantId, grant => grant.Id, (each, grant) =>
                new { each.Id, each.Sponsor, each.SponsorId, grant })
            .ToDictionaryAsync(each => each.Id, ct);
        List<string> grantIds = [.. renewed.Values.Select(each => each.grant.Id)];
        var facts = await holdings.OfAsync(grantIds, ct);
        var notes = await holdings.WhatStandsOutAsync(
            await holdings.FactsOfAsync(db.Grants.Among(grant => grant.Id, grantIds), ct), [], ct);
        var open = tasks.Items.OrderBy(task => task.Request.Name, StringComparer.InvariantCultureIgnoreCase).Select(task =>
        {
            var (sponsor, grant) = (renewed[task.RequestId].Sponsor, renewed[task.RequestId].grant);
            return new OpenRenewalView(
                task.Id, task.RequestId, task.Request.Name, task.Request.Username, task.Request.ResourceName,
                principal.Is(renewed[task.RequestId].SponsorId)
                    ? null
                    : sponsor, grant.Until, calendar.After(calendar.Of(grant)).Name, task.DeadlineAt, facts[grant.Id], notes[grant.Id]);
        });

        var live = db.Grants.Where(grant => grant.State == GrantState.Live && grant.SponsorId == principal.PersonId);
        var sponsored = await SponsoredAccess.Of(db, live).Where(row => row.Outcome != RenewalOutcomes.Undecided)
            .OrderBy(row => row.Name).Take(Paging.LargestSize).ToListAsync(ct);
        var ending = calendar.At(now) is var current && current.RenewalOpens > now ? current : calendar.After(current);
        return new RenewalDesk([.. open], tasks.Total, sponsored, ending.RenewalOpens, calendar.After(ending).Name);
    }
}
