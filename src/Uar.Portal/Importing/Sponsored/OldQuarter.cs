using System.Text.RegularExpressions;

namespace Uar.Portal.Importing.Sponsored;

/// <param name="Name">Such as <c>Spring 2019</c>; null when season or year is missing.</param>
/// <param name="NoticeSent">The sponsors have been asked to renew this quarter's people.</param>
public sealed partial record OldQuarter(
    string Place, string? Name, DateOnly? FirstDay, DateOnly? LastDay, bool NoticeSent, bool ReminderSent)
{
    public static bool Fits(ExportDocument document) => document.Has("season") || (document.Has("start") && document.Has("end"));

    public static OldQuarter Read(ExportDocument document, string place, TimeZoneInfo zone)
    {
        // Which quarter is next follows from the dates.
        document.Skip("_id", "next");
        var renewals = document.Part("renewals");
        var (notice, reminder) = (renewals.Flag("notice"), renewals.Flag("reminder"));
        return new(
            place, NameOf($"{document.Text("season")} {document.Text("year")}"), document.Day("start", zone), document.Day("end", zone),
            notice || reminder, reminder);
    }

    /// <summary>One spelling for <c>spring 2019</c>, <c>SPRING-2019</c> and <c>2019 spring</c>. Null for any other text.</summary>
    public static string? NameOf(string? text) => SeasonAndYear().Match(text ?? "") is { Success: true } match
        && match.Groups["season"].Value is var season
        ? $"{char.ToUpperInvariant(season[0])}{season[1..].ToLowerInvariant()} {match.Groups["year"].Value}"
        : null;

    [GeneratedRegex(@"^(?:(?<season>[A-Za-z][A-Za-z0-9]{0,19})[\s_-]+(?<year>2[0-9]{3})|(?<year>2[0-9]{3})[\s_-]+(?<season>[A-Za-z][A-Za-z0-9]{0,19}))\z")]
    private static partial Regex SeasonAndYear();
}
