using Uar.Core;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Terms;

namespace Uar.Portal.Importing.Sponsored;

/// <summary>Turns quarters into terms, and then tells the requests which term theirs is. A term that exists is never changed.</summary>
[Scoped]
public sealed class ImportedTerms(
    UarDb db, ImportRun import, TermAlignment alignment, TermChanges changes, AuditLog audit, SiteSettings site)
{
    // The names under which sent mails are recorded, by term key, since requests may be imported in a later run than their quarters.
    private const string Notices = "renewal-notices";
    private const string Reminders = "renewal-reminders";

    /// <summary>Longer than a summer break. A longer gap between terms means that terms are missing.</summary>
    private static readonly TimeSpan LongestBreak = TimeSpan.FromDays(120);

    private readonly Dictionary<string, TermSpan?> _byQuarter = [];
    private HashSet<string> _noticed = [];
    private HashSet<string> _reminded = [];

    public TermCalendar Calendar { get; private set; } = null!;

    public async Task ImportAsync(IReadOnlyList<OldQuarter> quarters, CancellationToken ct)
    {
        Calendar = await TermCalendar.ReadAsync(db, site.TimeZone, ct);
        var (before, terms) = (Calendar, Calendar.Defined.ToList());

        // Latest first, so that of two quarters that share a day, the earlier gives it up.
        var rows = quarters.OrderByDescending(quarter => quarter.FirstDay)
            .Select(quarter => new DocumentRow<OldQuarter>(quarter.Name ?? quarter.Place, quarter));
        await foreach (var chunk in import.NewRowsAsync("quarters", quarters.Count, rows.ToAsyncEnumerable(), ct))
        {
            foreach (var row in chunk)
            {
                if (Merge(row.Document, terms) is { } reason)
                {
                    row.LeaveOut(reason);
                    import.Report.Note($"A quarter was left out: {reason}.", row.Document.Place);
                }
            }
        }

        Calendar = new TermCalendar(terms, site.TimeZone);
        foreach (var quarter in quarters.Where(quarter => quarter.Name is not null))
        {
            _byQuarter[quarter.Name!] = SameAs(quarter, terms) is { } term
                ? Calendar.Find(term.Key)
                : _byQuarter.GetValueOrDefault(quarter.Name!);
        }

        if (terms.Count > before.Defined.Count)
        {
            await FitInAsync(before, ct);
        }

        _noticed = await RememberAsync(Notices, quarters.Where(quarter => quarter.NoticeSent), ct);
        _reminded = await RememberAsync(Reminders, quarters.Where(quarter => quarter.ReminderSent), ct);
        await import.SaveAsync(ct);
    }

    /// <param name="quarter">As a request spells it.</param>
    public TermSpan? Find(string quarter) => OldQuarter.NameOf(quarter) is not { } name ? null
        : _byQuarter.GetValueOrDefault(name)
            ?? (_byQuarter[name] = Named(name, Calendar.Defined) is { } term ? Calendar.Find(term.Key) : null);

    /// <summary>
    /// When the term's access ends. For a past term followed by a long gap, that is its last day, not the next term's start.
    /// </summary>
    public DateTimeOffset UntilOf(TermSpan term) => IsPastWithoutNext(term) ? term.End : term.Until;

    public bool WasNoticeSent(TermSpan term) => _noticed.Contains(term.Key);

    public bool WasReminderSent(TermSpan term) => _reminded.Contains(term.Key);

    private static Term? Named(string name, IEnumerable<Term> terms) => terms.FirstOrDefault(term => OldQuarter.NameOf(term.Name) == name);

    /// <summary>The term of that name, or else the one that holds most of the quarter's days.</summary>
    private static Term? SameAs(OldQuarter quarter, List<Term> terms) => Named(quarter.Name!, terms)
        ?? (quarter is { FirstDay.DayNumber: var first, LastDay.DayNumber: var last } && first <= last
            ? terms.Find(
                term => 2 * (Math.Min(last, term.LastDay.DayNumber) - Math.Max(first, term.FirstDay.DayNumber) + 1) > last - first + 1)
            : null);

    private bool IsPastWithoutNext(TermSpan term) => term.End <= import.Now && term.Until - term.End > LongestBreak;

    /// <returns>Why the quarter is left out; null when it has its term.</returns>
    private string? Merge(OldQuarter quarter, List<Term> terms)
    {
        if (quarter.Name is null)
        {
            return "it has no season and year";
        }

        if (SameAs(quarter, terms) is { } same)
        {
            var differs = same.FirstDay != quarter.FirstDay || same.LastDay != quarter.LastDay;
            import.Report.Note(
                differs ? "Uar has this term with other dates, which stay." : "Uar has this term already.",
                same.Name == quarter.Name ? same.Name : $"{quarter.Name} (as {same.Name})");
            return null;
        }

        if (quarter is not { FirstDay: { } start, LastDay: { } end } || end < start)
        {
            return "it has no start and end, or ends before it starts";
        }

        var first = terms.Find(term => term.FirstDay <= start && start <= term.LastDay)?.LastDay.AddDays(1) ?? start;
        var last = terms.Find(term => term.FirstDay <= end && end <= term.LastDay)?.FirstDay.AddDays(-1) ?? end;
        if (last < first || terms.Exists(term => term.FirstDay <= last && first <= term.LastDay))
        {
            return "other terms take its days";
        }

        if ((first, last) != (start, end))
        {
            import.Report.Note("A quarter gave up the days that it shared with another term.", quarter.Name);
        }

        var added = new Term { Key = SaveTerm.NewKey(quarter.Name, first, terms), Name = quarter.Name, FirstDay = first, LastDay = last };
        terms.Add(db.Terms.Add(added).Entity);
        audit.Record("term.created", new Target(Kinds.Term, added.Key), TermChanges.Snapshot(added));
        return null;
    }

    /// <summary>Refuses new terms that would harm existing access, and schedules the server to move that access to the new dates.</summary>
    private async Task FitInAsync(TermCalendar before, CancellationToken ct)
    {
        const string Advice = "Add the current term at /admin/terms, and import again.";
        if (Calendar.At(import.Now) is var today && IsPastWithoutNext(today) && today.Key != before.At(import.Now).Key)
        {
            throw RefusalException.Conflict(
                $"{today.Name} would count as today's term, as no other starts before {site.Format(today.Until)}. {Advice}");
        }

        var plan = await alignment.PlanAsync(ct);
        try
        {
            await changes.CheckAsync(plan, confirmed: false, ct);
        }
        catch (RefusalException refusal)
        {
            throw RefusalException.Conflict(
                "The quarters do not fit the access that Uar has given. "
                + $"Add them at /admin/terms, where you would be told: {refusal.Message}");
        }

        var upkeep = await TermUpkeep.OpenAsync(db, ct);
        upkeep.AlignAt = import.Now;
        if (Calendar.WarningDue != before.WarningDue)
        {
            upkeep.WarnAt = Calendar.WarningDue > import.Now ? Calendar.WarningDue : null;
        }

        if (Calendar.RunningOutAt(import.Now) is { } last)
        {
            import.Report.Note("Calendar quarters apply after the last term, until you add the next at /admin/terms.", last.Name);
        }

        foreach (var place in plan.Places.Where(place => place.IsMove))
        {
            import.Report.Note("Access that Uar had given will move to the dates of its new term.", place.Grant.Holder!.Username);
        }
    }

    /// <returns>The keys of the terms whose mail has been sent, by these quarters or those of an earlier run.</returns>
    private async Task<HashSet<string>> RememberAsync(string mail, IEnumerable<OldQuarter> sent, CancellationToken ct)
    {
        var keys = await import.ImportedAsync(mail, Calendar.Defined.Select(term => term.Key), ct);
        foreach (var key in sent.Select(quarter => _byQuarter.GetValueOrDefault(quarter.Name ?? "")?.Key).OfType<string>().Where(keys.Add))
        {
            db.ImportedRows.Add(new ImportedRow { Source = ImportSponsored.Source, Table = mail, OldId = key });
        }

        return keys;
    }
}
