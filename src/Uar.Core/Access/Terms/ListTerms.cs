using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Terms;

/// <param name="Start">The first day.</param>
/// <param name="End">The last day.</param>
/// <param name="Until">When its grants end.</param>
/// <param name="IsDefined">False for a calendar quarter.</param>
public sealed record TermView(
    string Key, string Name, DateOnly Start, DateOnly End, DateTimeOffset Until, DateTimeOffset RenewalOpens,
    bool IsDefined, bool IsCurrent);

[Scoped]
public sealed class ListTerms(UarDb db, Gate gate, SiteSettings site, TimeProvider clock)
{
    private static readonly SortKeys<TermView> SortKeys = new() { ["start"] = term => term.Start, ["name"] = term => term.Name };

    /// <summary>The defined terms, and the calendar quarters that apply now, apply next or have had grants.</summary>
    public async Task<Paged<TermView>> RunAsync(Paging paging, CancellationToken ct)
    {
        var calendar = await OpenAsync(ct);
        var current = calendar.At(clock.GetUtcNow());
        var keys = await db.Grants.Where(grant => grant.TermKey != null).Select(grant => grant.TermKey!).Distinct().ToListAsync(ct);
        var terms = keys.Union(calendar.Defined.Select(term => term.Key)).Union([current.Key, calendar.After(current).Key])
            .Select(calendar.Find).OfType<TermSpan>();
        return paging.Apply([.. terms.Select(Describe)], SortKeys);
    }

    public async Task<TermView> OneAsync(string key, CancellationToken ct) => Describe((await OpenAsync(ct)).Require(key));

    /// <summary>The last defined term, when it is time to add the next.</summary>
    public async Task<TermSpan?> RunningOutAsync(CancellationToken ct) => (await OpenAsync(ct)).RunningOutAt(clock.GetUtcNow());

    private async Task<TermCalendar> OpenAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Term), ct);
        return await TermCalendar.ReadAsync(db, site.TimeZone, ct);
    }

    private TermView Describe(TermSpan term) => new(
        term.Key, term.Name, site.LastDay(term.Begins.AddTicks(1)), site.LastDay(term.End), term.Until, term.RenewalOpens, term.IsDefined,
        IsCurrent: term.Start <= clock.GetUtcNow() && clock.GetUtcNow() < term.Until);
}
