namespace Uar.Studio.Staff;

public static class Spans
{
    /// <summary>A length of time at a glance: "3 days".</summary>
    public static string Roughly(TimeSpan span) => span switch
    {
        { TotalHours: >= 36 } => Count(span.TotalDays, "day"),
        { TotalMinutes: >= 60 } => Count(span.TotalHours, "hour"),
        _ => Count(Math.Max(1, span.TotalMinutes), "minute"),
    };

    private static string Count(double amount, string unit) =>
        (int)Math.Round(amount) is var whole and not 1 ? $"{whole} {unit}s" : $"1 {unit}";
}
