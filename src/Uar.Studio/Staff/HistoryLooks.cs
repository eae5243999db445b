using Uar.Core.Platform.Audit;

namespace Uar.Studio.Staff;

public static class HistoryLooks
{
    /// <summary>The icon and the CSS class of a line of history.</summary>
    public static (string Icon, string? Look) Of(HistoryKind kind) => kind switch
    {
        HistoryKind.Submitted => ("file-text", "major"),
        HistoryKind.Decision => ("user-check", "major"),
        HistoryKind.Ended => ("circle-check", "major"),
        HistoryKind.Change => ("info-circle", "major"),
        HistoryKind.Incident => ("alert-circle", "trouble"),
        HistoryKind.Mail => ("mail", null),
        HistoryKind.Viewed => ("eye", null),
        HistoryKind.StepStarted => ("hourglass", null),
        HistoryKind.StepDone => ("check", null),
        HistoryKind.StepCancelled => ("x", null),
        _ => ("clock", null),
    };
}
