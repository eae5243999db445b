using System.Text.RegularExpressions;
using Uar.Workflows.Time;

namespace Uar.Workflows.Forms;

/// <summary>A duration as people write one: "4 hours", "30 min", "2d", "1h 30m", or ISO 8601.</summary>
public static partial class TypedDuration
{
    public static bool TryParse(string? text, out IsoDuration duration)
    {
        var words = Pattern().Match(text ?? "");
        var time = Part("hours", 'H') + Part("minutes", 'M') + Part("seconds", 'S');
        var iso = $"P{Part("years", 'Y')}{Part("months", 'M')}{Part("weeks", 'W')}{Part("days", 'D')}{(time == "" ? "" : "T")}{time}";
        return IsoDuration.TryParse(words.Success ? iso : text, out duration);

        string Part(string group, char unit) => words.Groups[group].Success ? words.Groups[group].Value + unit : "";
    }

    public static IsoDuration Parse(string text) =>
        TryParse(text, out var duration) ? duration : throw new FormatException($"'{text}' is not a duration such as 4 hours or P3D.");

    private const string Amount = @"[0-9]+(?:\.[0-9]+)?";
    private const string Gap = @"(?:,?\s*(?:and\s+)?)";

    [GeneratedRegex(
        $@"^(?:(?<years>{Amount})\s*(?:years?|yrs?|y){Gap})?(?:(?<months>{Amount})\s*(?:months?|mos?){Gap})?"
            + $@"(?:(?<weeks>{Amount})\s*(?:weeks?|wks?|w){Gap})?(?:(?<days>{Amount})\s*(?:days?|d){Gap})?"
            + $@"(?:(?<hours>{Amount})\s*(?:hours?|hrs?|h){Gap})?(?:(?<minutes>{Amount})\s*(?:minutes?|mins?|m){Gap})?"
            + $@"(?:(?<seconds>{Amount})\s*(?:seconds?|secs?|s))?\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Pattern();
}
