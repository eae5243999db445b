using System.Globalization;
using System.Text.RegularExpressions;

namespace Uar.Core.Bulk.Rosters;

public enum DayOrder
{
    DayFirst,
    MonthFirst,
}

/// <summary>The day that a text means under each order of day and month. Both are the same where the order does not matter.</summary>
public readonly partial record struct WrittenDay(DateOnly? DayFirst, DateOnly? MonthFirst)
{
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;
    private const int Longest = 80;

    private static readonly string[] Months = CultureInfo.InvariantCulture.DateTimeFormat.MonthNames;

    /// <summary>True for 27-03-14, which could start with its year as well.</summary>
    public bool YearIsUnclear { get; private init; }

    /// <summary>The separator between the numbers, for a date in which the order of day and month matters.</summary>
    public string? Mark { get; private init; }

    public bool IsDay => DayFirst is not null || MonthFirst is not null;

    public bool IsAmbiguous => DayFirst is not null && MonthFirst is not null && DayFirst != MonthFirst;

    /// <summary>The order of day and month, if only one gives a valid date, as for 14/03/2027; else null.</summary>
    public DayOrder? Proves => !IsDay || YearIsUnclear ? null
        : MonthFirst is null ? DayOrder.DayFirst
        : DayFirst is null ? DayOrder.MonthFirst
        : null;

    /// <summary>A weekday before the date and a time after it are left out. A year of two digits lies in this century.</summary>
    public static WrittenDay Read(string text)
    {
        if (text.Length > Longest)
        {
            return default;
        }

        text = Trimmings().Replace(text.Replace('\u2013', '-').Replace('\u2011', '-'), "").Trim();
        if (YearFirst().Match(text) is { Success: true } iso)
        {
            return Sure(iso);
        }

        if (TwoNumbersAndYear().Match(text) is { Success: true } numbers)
        {
            var (first, second, year) = (numbers.Groups["first"].Value, numbers.Groups["second"].Value, numbers.Groups["year"].Value);
            return new(DayOf(year, second, first), DayOf(year, first, second))
            {
                Mark = numbers.Groups["mark"].Value,
                YearIsUnclear = year.Length == 2 && first.Length == 2 && numbers.Groups["mark"].Value == "-",
            };
        }

        return NamedMonth().Match(text) is { Success: true } named ? Sure(named) : default;
    }

    /// <summary>
    /// Like <see cref="Read"/>, but also takes a spreadsheet's serial date from 1995 on. A smaller number is more likely a year or a
    /// length.
    /// </summary>
    public static WrittenDay ReadCell(string text, bool countsFrom1904)
    {
        if (Serial().Match(text) is not { Success: true } serial)
        {
            return Read(text);
        }

        var day = (countsFrom1904 ? new DateOnly(1904, 1, 1) : new DateOnly(1899, 12, 30)).AddDays(Number(serial.Groups["days"].Value));
        return day.Year >= 1995 ? new(day, day) : default;
    }

    /// <summary>The date under the given order of day and month. Without an order, null unless the date is unambiguous.</summary>
    public DateOnly? In(DayOrder? order) => order switch
    {
        DayOrder.DayFirst => DayFirst,
        DayOrder.MonthFirst => MonthFirst,
        _ => IsAmbiguous || YearIsUnclear ? null : DayFirst ?? MonthFirst,
    };

    private static WrittenDay Sure(Match match)
    {
        var day = DayOf(match.Groups["year"].Value, match.Groups["month"].Value, match.Groups["day"].Value);
        return new(day, day);
    }

    private static DateOnly? DayOf(string yearText, string monthText, string dayText)
    {
        var (year, day) = (Number(yearText) + (yearText.Length == 2 ? 2000 : 0), Number(dayText));
        var month = char.IsAsciiDigit(monthText[0])
            ? Number(monthText)
            : Array.FindIndex(Months, name => name.StartsWith(monthText, StringComparison.OrdinalIgnoreCase)) + 1;
        return year >= 1900 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new(year, month, day)
            : null;
    }

    private static int Number(string digits) => int.Parse(digits, CultureInfo.InvariantCulture);

    [GeneratedRegex(
        @"^'|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +|(?<=[0-9])(st|nd|rd|th)\b( of)?"
            + @"|(?<=[0-9])(T|,? +(at )?)[0-9]{1,2}((:[0-9]{2}){1,2}([.,][0-9]+)?( ?[ap]\.?m\.?)?| ?[ap]m)( ?[a-z]{1,4})?( ?[+-][0-9:]{2,5})?$",
        Options)]
    private static partial Regex Trimmings();

    [GeneratedRegex(
        @"^(?<year>[0-9]{4})([-/. ] ?(?<month>[0-9]{1,2}|[a-z]{3,9})[-/. ] ?(?<day>[0-9]{1,2})\.?|(?<month>[0-9]{2})(?<day>[0-9]{2}))$",
        Options)]
    private static partial Regex YearFirst();

    [GeneratedRegex(@"^(?<first>[0-9]{1,2})(?<mark>[-/. ]) ?(?<second>[0-9]{1,2})\k<mark> ?(?<year>[0-9]{4}|[0-9]{2})\.?$", Options)]
    private static partial Regex TwoNumbersAndYear();

    [GeneratedRegex(
        @"^((?<day>[0-9]{1,2})[-/. ]*(?<month>[a-z]{3,9})[-/., ]*|(?<month>[a-z]{3,9})[-/. ]*(?<day>[0-9]{1,2})[-/., ]+)(?<year>[0-9]{4}|[0-9]{2})$",
        Options)]
    private static partial Regex NamedMonth();

    [GeneratedRegex(@"^(?<days>[0-9]{5})([.,][0-9]+)?$", Options)]
    private static partial Regex Serial();
}
