using System.Globalization;
using System.Text.RegularExpressions;

namespace Uar.Workflows.Time;

/// <summary>An ISO 8601 duration such as <c>PT4H</c>. It keeps its units, so <c>PT24H</c> reads "24 hours" and not "1 day".</summary>
public readonly partial record struct IsoDuration
{
    private const string Whole = "[0-9]{1,9}";
    private const string Fractional = "[0-9]{1,9}(?:[.,][0-9]{1,7})?";

    private decimal Years { get; init; }

    private decimal Months { get; init; }

    private decimal Weeks { get; init; }

    private decimal Days { get; init; }

    private decimal Hours { get; init; }

    private decimal Minutes { get; init; }

    private decimal Seconds { get; init; }

    public bool IsZero => this == default;

    /// <summary>True with months or years, whose length depends on where they start.</summary>
    public bool FollowsCalendar => Years + Months > 0;

    public static bool TryParse(string? text, out IsoDuration duration)
    {
        var match = Pattern().Match(text?.Trim() ?? "");
        duration = new IsoDuration
        {
            Years = Part(1),
            Months = Part(2),
            Weeks = Part(3),
            Days = Part(4),
            Hours = Part(5),
            Minutes = Part(6),
            Seconds = Part(7),
        };
        return match.Success;

        decimal Part(int group) =>
            match.Groups[group].Success ? decimal.Parse(match.Groups[group].Value.Replace(',', '.'), CultureInfo.InvariantCulture) : 0;
    }

    public static IsoDuration Parse(string? text) => TryParse(text, out var duration)
        ? duration
        : throw new FormatException($"'{text}' is not an ISO 8601 duration such as PT4H or P3D.");

    /// <summary>Counts in UTC, so a day is always 24 hours. A sum past the year 9999 is <see cref="DateTimeOffset.MaxValue"/>.</summary>
    public DateTimeOffset AddTo(DateTimeOffset start)
    {
        var utc = start.ToUniversalTime();
        var months = (Years * 12) + Months;
        if (months > ((DateTimeOffset.MaxValue.Year - utc.Year) * 12) + 12 - utc.Month)
        {
            return DateTimeOffset.MaxValue;
        }

        var ticks = utc.AddMonths((int)months).UtcTicks
            + (((Weeks * 7) + Days) * TimeSpan.TicksPerDay)
            + (Hours * TimeSpan.TicksPerHour)
            + (Minutes * TimeSpan.TicksPerMinute)
            + (Seconds * TimeSpan.TicksPerSecond);
        return new DateTimeOffset((long)Math.Min(ticks, DateTimeOffset.MaxValue.UtcTicks), TimeSpan.Zero);
    }

    public override string ToString()
    {
        var date = Iso(Years, 'Y') + Iso(Months, 'M') + Iso(Weeks, 'W') + Iso(Days, 'D');
        var time = Iso(Hours, 'H') + Iso(Minutes, 'M') + Iso(Seconds, 'S');
        return IsZero ? "PT0S" : time == "" ? $"P{date}" : $"P{date}T{time}";

        static string Iso(decimal amount, char unit) => amount == 0 ? "" : Number(amount) + unit;
    }

    /// <summary>In words, such as "1 day 4 hours".</summary>
    public string Describe()
    {
        (decimal Amount, string Unit)[] parts =
            [(Years, "year"), (Months, "month"), (Weeks, "week"), (Days, "day"), (Hours, "hour"), (Minutes, "minute"), (Seconds, "second")];
        var words = parts.Where(part => part.Amount != 0)
            .Select(part => $"{Number(part.Amount)} {part.Unit}{(part.Amount == 1 ? "" : "s")}");
        return IsZero ? "0 seconds" : string.Join(' ', words);
    }

    private static string Number(decimal amount) => amount.ToString("0.#######", CultureInfo.InvariantCulture);

    [GeneratedRegex(
        $@"^P(?!\z)(?:({Whole})Y)?(?:({Whole})M)?(?:({Fractional})W)?(?:({Fractional})D)?"
            + $@"(?:T(?!\z)(?:({Fractional})H)?(?:({Fractional})M)?(?:({Fractional})S)?)?\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Pattern();
}
