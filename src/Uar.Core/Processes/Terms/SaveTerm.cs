using System.Globalization;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Terms;

/// <summary>In an edit, what is null stays as it is.</summary>
/// <param name="Start">The first day, as an ISO date.</param>
/// <param name="End">The last day.</param>
/// <param name="Confirm">Accepts that the change ends somebody's access at once.</param>
public sealed record TermInput(string? Name = null, string? Start = null, string? End = null, bool Confirm = false)
{
    /// <summary>The key of a new term that comes from a file. Without it, the key is made from the name.</summary>
    [JsonIgnore]
    public string? Key { get; init; }
}

public sealed record SavedTerm(string Key, string Name, DateOnly Start, DateOnly End, int GrantsMoved);

[Scoped]
public sealed partial class SaveTerm(UarDb db, TermChanges changes, AuditLog audit)
{
    public const int LongestName = 40;

    /// <param name="key">Null for a new term.</param>
    public async Task<SavedTerm> RunAsync(string? key, TermInput input, CancellationToken ct)
    {
        var (term, moved) = await changes.RunAsync(key, input.Confirm, terms => Save(key, input, terms), ct);
        return new SavedTerm(term.Key, term.Name, term.FirstDay, term.LastDay, moved);
    }

    /// <param name="term">Null for a new term.</param>
    internal static (string Name, DateOnly First, DateOnly Last) Check(TermInput input, Term? term, List<Term> others)
    {
        var name = UserText.Required(input.Name ?? term?.Name, "name", LongestName, "Give the term a name, such as Spring 2027.")
            .ReplaceLineEndings(" ");
        var (first, last) = (Day(input.Start, term?.FirstDay, "start"), Day(input.End, term?.LastDay, "end"));
        if (term is null && input.Key is { } key && (key.Length > LongestName + 10 || NewKey(key, first, others: []) != key))
        {
            throw RefusalException.Invalid(
                "key", $"'{key}' cannot be a term's key. Use small letters, digits and hyphens, as in spring-2027.");
        }

        if (last < first)
        {
            throw RefusalException.Invalid("end", $"The end, {TimeText.Day(last)}, is before the start, {TimeText.Day(first)}.");
        }

        if (others.Find(other => other.FirstDay <= last && first <= other.LastDay) is { } overlapped)
        {
            throw RefusalException.Invalid(
                first >= overlapped.FirstDay ? "start" : "end",
                $"These dates overlap {overlapped.Name}, which runs from {TimeText.Day(overlapped.FirstDay)} to {TimeText.Day(overlapped.LastDay)}.");
        }

        return others.Exists(other => other.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ? throw RefusalException.Invalid("name", $"There is already a term named {name}.")
            : (name, first, last);
    }

    internal Term Save(string? key, TermInput input, IReadOnlyList<Term> terms)
    {
        var term = key is null ? null : terms.FirstOrDefault(each => each.Key == key) ?? throw RefusalException.NotFound("term");
        var others = terms.Where(each => each != term).ToList();
        var (name, first, last) = Check(input, term, others);
        var before = term is null ? null : TermChanges.Snapshot(term);
        term ??= db.Terms.Add(
            new Term { Key = input.Key ?? NewKey(name, first, others), Name = name, FirstDay = first, LastDay = last }).Entity;
        (term.Name, term.FirstDay, term.LastDay) = (name, first, last);
        audit.Record(key is null ? "term.created" : "term.changed", new Target(Kinds.Term, term.Key), TermChanges.Snapshot(term), before);
        return term;
    }

    private static DateOnly Day(string? text, DateOnly? current, string field) => text is null && current is { } kept ? kept
        : DateOnly.TryParseExact(text?.Trim(), "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out var day)
            && day.Year is >= 2000 and < 2200 ? day
        : throw RefusalException.Invalid(field, $"Give the {field} as a date such as 2027-03-29, in the years 2000 to 2199.");

    /// <summary>
    /// Makes an unused key from the name. It is safe in a group's name and in a path, and is never the key of a calendar quarter.
    /// </summary>
    internal static string NewKey(string name, DateOnly first, List<Term> others)
    {
        var slug = NotInKeys().Replace(name.ToLowerInvariant(), "-").Trim('-');
        slug = slug.Length == 0 || TermCalendar.IsQuarterKey(slug)
            ? $"term-{first.ToString("yyyyMMdd", CultureInfo.InvariantCulture)}" : slug;
        return Enumerable.Range(2, others.Count).Select(number => $"{slug}-{number}").Prepend(slug)
            .First(key => others.TrueForAll(other => other.Key != key));
    }

    [GeneratedRegex("[^a-z0-9]+")]
    private static partial Regex NotInKeys();
}
