namespace Uar.Core.Site.Tickets;

public static class TicketSeverity
{
    public const string Low = "low";
    public const string Medium = "medium";
    public const string High = "high";
    public const string Critical = "critical";

    public static readonly IReadOnlyList<string> All = [Low, Medium, High, Critical];

    public static string Describe(string? severity) =>
        string.IsNullOrEmpty(severity) ? "Not given" : char.ToUpperInvariant(severity[0]) + severity[1..];
}
