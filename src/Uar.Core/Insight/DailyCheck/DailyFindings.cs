using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Workflows.Time;

namespace Uar.Core.Insight.DailyCheck;

/// <param name="System">The system's name, capitalized to start a sentence, such as "The database".</param>
internal sealed record Probe(string System, string? Fault);

/// <summary>Gathers what the daily mail says.</summary>
[Scoped]
internal sealed class DailyFindings(UarDb db, AuditSeals seals, SiteSettings site)
{
    private const int MostLines = 20;
    private const int LongestLine = 300;

    private static readonly TimeSpan Soon = TimeSpan.FromHours(48);

    /// <returns>A mail that has no address yet.</returns>
    public async Task<OutgoingMail> WriteAsync(
        DateOnly day, IReadOnlyList<Probe> probes, DateTimeOffset since, DateTimeOffset now, CancellationToken ct)
    {
        var expiring = await ExpiringAsync(now, ct);
        var incidents = await IncidentsAsync(ct);
        var late = await db.Assignments.LateRemovals(now).CountAsync(ct);
        var drift = await DriftAsync(ct);
        var direct = await DirectGrantsAsync(since, now, ct);
        var lastTerm = (await TermCalendar.ReadAsync(db, site.TimeZone, ct)).RunningOutAt(now);
        var verification = await seals.LastVerificationAsync(ct);
        string?[] concerns =
        [
            verification is { IsIntact: false } ? "the audit log does not verify" : null,
            .. probes.Where(probe => probe.Fault is not null).Select(probe => $"{probe.System.ToLowerInvariant()} fails"),
            Counted(late, "late removal", "late removals"),
            Counted(incidents.Total, "incident", "incidents"),
            Counted(expiring.Total, "request about to expire", "requests about to expire"),
            drift.Total > 0 ? "drift" : null,
            lastTerm is null ? null : "terms run out",
            Counted(direct.Total, "direct grant", "direct grants"),
        ];
        return new OutgoingMail("", "daily-check")
        {
            Values =
            {
                ["day"] = TimeText.Day(day),
                ["verification"] = Describe(verification),
                ["checkpoint"] = await seals.CheckpointAsync(ct),
                ["lastTerm"] = lastTerm is null
                    ? null
                    : $"{lastTerm.Name} runs until {site.FormatEnd(lastTerm.End)}, and no term follows it.",
            },
            Lists =
            {
                ["concerns"] = [.. concerns.OfType<string>()],
                ["systems"] =
                [
                    .. probes.Select(probe => Line(probe.Fault ?? $"{probe.System} answers.")),
                    .. late == 0 ? [] : new[] { $"Removals that are late: {late}. The studio's Targets page says whose, and why." },
                ],
                ["expiring"] = Lines(expiring),
                ["incidents"] = Lines(incidents),
                ["drift"] = Lines(drift),
                ["directGrants"] = Lines(direct),
            },
        };
    }

    private static string? Counted(int count, string one, string many) => count == 0 ? null : $"{count} {(count == 1 ? one : many)}";

    private static string Line(string text) => text.Length <= LongestLine
        ? text.ReplaceLineEndings(" ")
        : string.Concat(text.ReplaceLineEndings(" ").EnumerateRunes().Take(LongestLine)) + "…";

    private static List<string> Lines(Paged<string> found) => found.Total > found.Items.Count
        ? [.. found.Items.Select(Line), $"and {found.Total - found.Items.Count} more"]
        : [.. found.Items.Select(Line)];

    private static async Task<Paged<T>> FirstOfAsync<T>(IQueryable<T> rows, CancellationToken ct) =>
        new(await rows.Take(MostLines).ToListAsync(ct), await rows.CountAsync(ct));

    private string Describe(AuditVerification? last) => last?.FinishedAt is { } at
        ? $"Checked on {site.Format(at)}. {last.Problem ?? $"The log is intact; sealed events: {last.Events}."}"
        : "The log has not been verified yet.";

    private async Task<Paged<string>> ExpiringAsync(DateTimeOffset now, CancellationToken ct)
    {
        var limit = now + Soon;
        var tasks = db.Tasks.Where(task => task.State == TaskState.Open && task.Kind == TaskKind.Approval && task.DeadlineAt <= limit)
            .OrderBy(task => task.DeadlineAt).Select(task => new { Requester = task.Request!.Name, task.Name, task.DeadlineAt });
        return (await FirstOfAsync(tasks, ct))
            .Select(task => $"{task.Requester}: {task.Name}, until {site.FormatEnd(task.DeadlineAt!.Value)}");
    }

    private async Task<Paged<string>> IncidentsAsync(CancellationToken ct) =>
        (await FirstOfAsync(db.Incidents.AsNoTracking().Where(each => each.ClosedAt == null).OrderBy(each => each.RaisedAt), ct))
            .Select(incident => $"{incident.Title} (since {site.Format(incident.RaisedAt)})");

    private async Task<Paged<string>> DriftAsync(CancellationToken ct)
    {
        var groups = await db.Drifts.Where(drift => drift.State != DriftState.Removed && drift.State != DriftState.Adopted)
            .GroupBy(drift => new { drift.GroupName, Missing = drift.State == DriftState.Missing })
            .Select(group => new { group.Key.GroupName, group.Key.Missing, Count = group.Count() }).ToListAsync(ct);
        var run = await db.ReconciliationRuns.AsNoTracking().Where(each => each.FinishedAt != null).OrderByDescending(each => each.Id)
            .FirstOrDefaultAsync(ct);
        List<string> lines =
        [
            .. run?.Problems ?? [],
            .. groups.Select(group => $"{group.GroupName}: {group.Count} {(group.Missing ? "missing" : "without a grant")}").Order(),
        ];
        return new([.. lines.Take(MostLines)], lines.Count);
    }

    private async Task<Paged<string>> DirectGrantsAsync(DateTimeOffset since, DateTimeOffset now, CancellationToken ct)
    {
        var grants =
            from grant in db.Grants
            join decision in db.Decisions on grant.RequestId equals decision.RequestId
            where grant.IsDirect && decision.At > since && decision.At <= now
            orderby decision.At
            select new { Person = grant.Holder!.Username, grant.ResourceKey, decision.Decider, decision.Comment };
        return (await FirstOfAsync(grants, ct))
            .Select(grant => $"{grant.Decider} gave {grant.ResourceKey} to {grant.Person}: {grant.Comment}");
    }
}
