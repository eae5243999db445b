using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Sponsorship;

namespace Uar.Core.Insight.History;

/// <summary>Builds a run's timeline from its own history lines and those of its request, such as mails, views and edits.</summary>
[Scoped]
public sealed class Timeline(UarDb db, Gate gate, DefinitionStore definitions, HiddenRequester hiddenRequester)
{
    private const int MostViews = 1000;

    private static readonly HistoryKind[] Impersonal =
        [HistoryKind.Flow, HistoryKind.StepStarted, HistoryKind.StepDone, HistoryKind.StepCancelled, HistoryKind.Timer, HistoryKind.Ended];

    internal async Task<IReadOnlyList<TimelineStep>> OfAsync(Run run, bool showsPeople, CancellationToken ct)
    {
        var lines = await LinesAsync(run, ct);
        var replay = new Replay(await VersionAsync(lines.Find(line => line.VersionId is not null), ct) ?? run.Definition);
        lines = showsPeople ? await WithViewsAsync(lines, run, ct) : [.. lines.Select(WithoutPeople).OfType<HistoryEntry>()];
        if (lines is not [{ Kind: HistoryKind.Submitted }, ..])
        {
            lines.Insert(0, Line(run, run.Instance.StartedAt, HistoryKind.Submitted, run.Process.Start.Name ?? "Started"));
        }

        var hidden = await hiddenRequester.IsHiddenAsync(run.Request, ct);
        var untold = run.Decisions.FindAll(decision => decision.TaskId is not null);
        foreach (var line in lines)
        {
            var decision = untold.Find(
                each => line.Kind == HistoryKind.Decision && (each.ElementId, each.Decider) == (line.ElementId, line.Actor));
            untold.RemoveAll(each => each == decision);
            replay.Add(
                hidden ? HiddenRequester.Hide(line, run.Request) : line,
                await VersionAsync(line, ct), decision?.Comment, decision?.Channel);
        }

        return replay.Steps;
    }

    private static HistoryEntry Line(Run run, DateTimeOffset at, HistoryKind kind, string text, string? actor = null) =>
        new() { RequestId = run.Request.Id, At = at, Kind = kind, Text = text, Actor = actor };

    private static HistoryEntry? WithoutPeople(HistoryEntry line) => line switch
    {
        _ when Impersonal.Contains(line.Kind) => line,

        // A change that belongs to the run, but to no element, is a move to another version. It names nobody.
        { Kind: HistoryKind.Submitted } or { Kind: HistoryKind.Change, InstanceId: not null, ElementId: null } =>
            new() { RequestId = line.RequestId, VersionId = line.VersionId, At = line.At, Kind = line.Kind, Text = line.Text },
        _ => null,
    };

    private async Task<Definition?> VersionAsync(HistoryEntry? line, CancellationToken ct) =>
        line?.VersionId is { Length: > 0 } id ? await definitions.GetAsync(id, ct) : null;

    private async Task<List<HistoryEntry>> LinesAsync(Run run, CancellationToken ct)
    {
        var (requestId, instanceId) = (run.Request.Id, run.Instance.Id);
        var lines = await db.History.AsNoTracking()
            .Where(line => line.RequestId == requestId && (line.InstanceId == null || line.InstanceId == instanceId))
            .OrderBy(line => line.Id).ToListAsync(ct);
        return run.Instance.GrantId is null
            ? lines
            : [.. lines.SkipWhile(line => line.InstanceId is null).Where(line => line.Kind != HistoryKind.Ended)];
    }

    /// <summary>
    /// Adds views from the audit log, at most one a day for each viewer, if the caller may read that log. The history itself records views
    /// only of sponsored requests.
    /// </summary>
    private async Task<List<HistoryEntry>> WithViewsAsync(List<HistoryEntry> lines, Run run, CancellationToken ct)
    {
        if (!await gate.AllowsAsync(Actions.View, Target.All(Kinds.Audit), ct))
        {
            return lines;
        }

        var (requestId, since) = (run.Request.Id, run.Instance.StartedAt);
        var views = await db.AuditEvents
            .Where(each => each.TargetKind == Kinds.Request && each.TargetId == requestId && each.Type == "access_request.viewed")
            .Where(each => each.At >= since).OrderBy(each => each.Id)
            .Select(each => new { each.At, each.Actor }).Take(MostViews).ToListAsync(ct);
        foreach (var view in views)
        {
            if (!lines.Exists(line => line.Kind == HistoryKind.Viewed
                && line.Actor == view.Actor && (view.At - line.At).Duration().Days < 1))
            {
                var place = lines.FindIndex(line => line.At > view.At && line.Kind is not (HistoryKind.Flow or HistoryKind.Submitted));
                var text = view.Actor is null ? "Request viewed by its status link" : "Request viewed";
                lines.Insert(place < 0 ? lines.Count : place, Line(run, view.At, HistoryKind.Viewed, text, view.Actor));
            }
        }

        return lines;
    }
}
