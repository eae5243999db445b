using System.Globalization;

namespace Uar.Workflows.Simulation;

/// <summary>What should hold after a scenario's last move. A part that is left out is not compared, except for incidents.</summary>
public sealed record Expectations
{
    public string? Status { get; init; }

    /// <summary>Element ids, in any order.</summary>
    public IReadOnlyList<string>? WaitsAt { get; init; }

    /// <summary>
    /// The ids of the elements with an incident, in any order. Always compared, so that an unexpected incident fails the scenario.
    /// </summary>
    public IReadOnlyList<string> Incidents { get; init; } = [];

    public IReadOnlyList<string>? Mails { get; init; }

    public IReadOnlyList<string>? Notices { get; init; }

    public IReadOnlyList<SimulatedGrant>? Grants { get; init; }

    public static Expectations Of(SimulatedRun run) => new()
    {
        Status = run.Status,
        WaitsAt = run.WaitsAt,
        Incidents = [.. run.Incidents.Select(incident => incident.Element)],
        Mails = Keys(run, HappeningKind.Mail),
        Notices = Keys(run, HappeningKind.Notice),
        Grants = run.Grants,
    };

    /// <returns>A sentence for each part that came out otherwise.</returns>
    public IReadOnlyList<string> UnmetBy(SimulatedRun run)
    {
        var actual = Of(run);
        var causes = string.Concat(run.Incidents.Select(incident => $" ({incident.Element}: {incident.Message})"));
        string?[] faults =
        [
            Compare("status", Status is null ? null : [Status], [run.Status]),
            Compare("waitsAt", WaitsAt?.Order(), run.WaitsAt.Order()),
            Compare("incidents", Incidents.Order(), actual.Incidents.Order()) is { } fault ? fault + causes : null,
            Compare("mails", Mails, actual.Mails!),
            Compare("notices", Notices, actual.Notices!),
            Compare("grants", Grants?.Select(Describe), run.Grants.Select(Describe)),
        ];
        return [.. faults.OfType<string>()];
    }

    private static List<string> Keys(SimulatedRun run, HappeningKind kind) =>
        [.. run.Happenings.Where(happening => happening.Kind == kind).Select(happening => happening.Key!)];

    private static string? Compare(string part, IEnumerable<string>? expected, IEnumerable<string> actual) =>
        expected is null || expected.SequenceEqual(actual) ? null : $"{part}: expected {List(expected)}, but got {List(actual)}";

    private static string List(IEnumerable<string> items) => string.Join(", ", items.Select(item => $"\"{item}\"").DefaultIfEmpty("none"));

    private static string Describe(SimulatedGrant grant) =>
        $"{grant.Resource} from {Iso(grant.From)} {(grant.Until is { } end ? $"until {Iso(end)}" : "with no end")}"
        + (grant.Ended ? ", ended" : "");

    private static string Iso(DateTimeOffset time) => time.UtcDateTime.ToString("s", CultureInfo.InvariantCulture) + "Z";
}
