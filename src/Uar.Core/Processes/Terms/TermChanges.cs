using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Renewals;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Terms;

/// <summary>Runs a change to the terms: one admin at a time, with grants moved to the new dates.</summary>
[Scoped]
public sealed class TermChanges(UarDb db, UnitOfWork work, Gate gate, TermAlignment alignment, SiteSettings site)
{
    public const string ConfirmField = "confirm";

    private static readonly TimeSpan SecondLook = TimeSpan.FromMinutes(1);

    /// <param name="confirmed">The admin accepts that access may end at once.</param>
    /// <param name="change">Gets all the terms, and changes, adds or removes one.</param>
    /// <returns>That term, and how many grants moved.</returns>
    public Task<(Term Term, int Moved)> RunAsync(
        string? key, bool confirmed, Func<IReadOnlyList<Term>, Term> change, CancellationToken ct) =>
        work.RunAsync(
            async () =>
            {
                await gate.RequireAsync(Actions.Manage, new Target(Kinds.Term, key ?? "*"), ct);
                var upkeep = await TermUpkeep.OpenAsync(db, ct);
                var before = await TermCalendar.ReadAsync(db, site.TimeZone, ct);
                var warnedOf = before.WarningDue;
                var term = change(before.Defined);

                var plan = await alignment.PlanAsync(ct);
                await CheckAsync(plan, confirmed, ct);
                var moved = plan.Places.Count(place => place.IsMove);
                await alignment.ApplyAsync(plan, ct);

                upkeep.WarnAt = plan.Calendar.WarningDue == warnedOf ? upkeep.WarnAt : plan.Calendar.WarningDue;
                upkeep.AlignAt = plan.Now + SecondLook;
                return (term, moved);
            },
            ct);

    internal static object Snapshot(Term term) => new { term.Name, start = term.FirstDay, end = term.LastDay };

    internal async Task CheckAsync(TermPlan plan, bool confirmed, CancellationToken ct)
    {
        await RequireWithinLimitsAsync(plan, ct);
        await RequireNoGapAsync(plan, ct);
        RequireConfirmation(plan, confirmed);
    }

    private static void RequireConfirmation(TermPlan plan, bool confirmed)
    {
        var carriedOn = plan.Places.Where(place => place.Until > plan.Now).Select(place => place.RenewsGrantId).ToHashSet();
        var people = plan.Places.Where(place => place.Until <= plan.Now && !carriedOn.Contains(place.Grant.Id))
            .Select(place => place.Grant.Holder!.Name).Distinct().ToList();
        if (people.Count > 0 && !confirmed)
        {
            var who = string.Join(", ", people.Take(5)) + (people.Count > 5 ? $" and {people.Count - 5} more" : "");
            var message = $"This would end the access of {who} at once, as their term would be over. Confirm, or change the dates.";
            throw new RefusalException(RefusalKind.Conflict, message)
            {
                Errors = new Dictionary<string, string> { [ConfirmField] = message },
                Details = new Dictionary<string, object?> { [SaveResource.Ends] = people },
            };
        }
    }

    private async Task RequireWithinLimitsAsync(TermPlan plan, CancellationToken ct)
    {
        foreach (var place in plan.Places.Where(place => place.Until - place.From > place.Grant.Until - place.Grant.From))
        {
            if (await db.Resources.FindAsync([place.Grant.ResourceKey], ct) is { } resource
                && place.Until > resource.LatestEndFrom(place.From))
            {
                throw RefusalException.Conflict(
                    $"Access to {resource.Name} in {place.Term.Name} would then last until {site.FormatEnd(place.Until)}, but it can be "
                    + $"given for at most {IsoDuration.Parse(resource.LongestDuration!).Describe()}. Add the terms in between first.");
            }
        }
    }

    /// <summary>
    /// Refuses to extend a term whose grants have ended and await renewal. They cannot come back, so their holders would have a gap in
    /// access.
    /// </summary>
    private async Task RequireNoGapAsync(TermPlan plan, CancellationToken ct)
    {
        var waiting = db.OpenRenewals(plan.Now).Select(task => task.Request!.RenewsGrantId);
        var lapsed = await db.Grants.AsNoTracking().Where(grant => grant.State == GrantState.Ended
            && waiting.Contains(grant.Id)).ToListAsync(ct);
        if (lapsed.Select(plan.Calendar.Of).FirstOrDefault(term => term.Until > plan.Now) is { } term)
        {
            throw RefusalException.Conflict(
                $"The access of {term.Name} has already ended, and renewals are open. The next term must start today or earlier.");
        }
    }
}
