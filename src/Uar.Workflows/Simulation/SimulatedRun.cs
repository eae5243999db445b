namespace Uar.Workflows.Simulation;

/// <summary>Where a scenario's moves have led, and what happened on the way.</summary>
/// <param name="WaitsAt">The element of each token.</param>
/// <param name="Path">The elements and flows that tokens have passed, in order.</param>
/// <param name="Incidents">The incidents that are still open.</param>
/// <param name="Failing">The service tasks that will fail when they next run.</param>
public sealed record SimulatedRun(
    DateTimeOffset Now,
    string Status,
    IReadOnlyList<string> WaitsAt,
    IReadOnlyList<string> Path,
    IReadOnlyList<WaitingTask> Tasks,
    PendingTimer? NextTimer,
    IReadOnlyList<SimulatedIncident> Incidents,
    IReadOnlyList<string> Failing,
    IReadOnlyList<Happening> Happenings,
    IReadOnlyList<SimulatedGrant> Grants);

/// <param name="Asked">Who may answer, in words.</param>
/// <param name="Outcomes">None for a task that is only confirmed.</param>
public sealed record WaitingTask(string Element, string Name, string Asked, IReadOnlyList<string> Outcomes, int Approvals, int Quorum);

public sealed record PendingTimer(string Name, DateTimeOffset DueAt);

public sealed record SimulatedIncident(string Element, string Name, string Message);

public sealed record SimulatedGrant(string Resource, DateTimeOffset From, DateTimeOffset? Until = null, bool Ended = false);

public enum HappeningKind
{
    Step,
    Answer,
    Timer,
    Mail,
    Notice,
    Grant,
    Incident,
    End,
}

/// <param name="Text">The description that people read.</param>
/// <param name="Key">For a scenario's expectations: a mail's <c>TEMPLATE to RECIPIENT</c>, or a notice's <c>TARGET: TEXT</c>.</param>
public sealed record Happening(DateTimeOffset At, HappeningKind Kind, string Text, string? Key = null);
