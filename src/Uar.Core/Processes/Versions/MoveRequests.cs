using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Steps;

namespace Uar.Core.Processes.Versions;

/// <summary>
/// Whether one request can move to the latest version. The API omits the requester, as a workflow owner may not be allowed to read
/// requests.
/// </summary>
/// <param name="Reasons">Why it cannot move; empty when it can, or has.</param>
public sealed record MoveVerdict(
    string InstanceId, string RequestId, DateTimeOffset StartedAt, int FromVersion,
        IReadOnlyList<string> WaitsAt, IReadOnlyList<string> Reasons)
{
    public bool Movable => Reasons.Count == 0;

    /// <summary>What is asked for, and by whom if the caller may read all requests.</summary>
    [JsonIgnore]
    public string? Title { get; init; }
}

/// <param name="Total">How many wait on earlier versions, whether or not they are among the items.</param>
public sealed record MovePreview(int Version, int Total, IReadOnlyList<MoveVerdict> Items);

public sealed record MoveResult(IReadOnlyList<MoveVerdict> Moved, IReadOnlyList<MoveVerdict> Stayed);

/// <summary>Moves waiting requests to a workflow's latest version.</summary>
[Scoped]
public sealed class MoveRequests(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    DefinitionStore definitions,
    RunStore runs,
    MovePlanner planner,
    Waits waits,
    RequestStatuses statuses,
    ActivityCatalog activities,
    RequestHistory history,
    AuditLog audit)
{
    public const int MostAtOnce = 100;

    /// <summary>Oldest first.</summary>
    public async Task<MovePreview> PreviewAsync(string key, int skip, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Workflow, key), ct);
        var latest = await definitions.FindLatestAsync(key, ct) ?? throw RefusalException.NotFound("workflow");
        var behind = db.Instances.Where(each => each.EndedAt == null && each.Version!.Key == key && each.Version.Number < latest.Number);
        var ids = await behind.OrderBy(each => each.StartedAt).ThenBy(each => each.Id).Select(each => each.Id)
            .Skip(Math.Max(skip, 0)).Take(MostAtOnce).ToListAsync(ct);
        var (items, namesPeople) = (new List<MoveVerdict>(), await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Request), ct));
        foreach (var id in ids)
        {
            var run = await runs.LoadAsync(id, ct);
            var asked = run.Resource?.Name ?? run.Process.Name;
            items.Add(Verdict(run, (await planner.PlanAsync(run, latest, ct)).Objections) with
            {
                Title = namesPeople ? $"{run.Request.Name}: {asked}" : $"A request for {asked}",
            });
        }

        return new MovePreview(latest.Number, await behind.CountAsync(ct), items);
    }

    /// <summary>
    /// Moves the requests. Each is checked again in its own transaction, so a decision made since the preview is never missed.
    /// </summary>
    /// <param name="version">The version that was previewed.</param>
    public async Task<MoveResult> RunAsync(string key, int version, IReadOnlyList<string>? instanceIds, CancellationToken ct)
    {
        var owner = await gate.RequireAsync(Actions.Publish, new Target(Kinds.Workflow, key), ct);
        var latest = await definitions.FindLatestAsync(key, ct) ?? throw RefusalException.NotFound("workflow");
        if (latest.Number != version)
        {
            throw RefusalException.Conflict($"The latest version is {latest.Number}, so nothing was moved. Look at the preview again.");
        }

        var ids = instanceIds?.Distinct().ToList();
        if (ids is not { Count: > 0 and <= MostAtOnce })
        {
            throw RefusalException.Invalid("instanceIds", $"Choose 1 to {MostAtOnce} requests.");
        }

        if (await db.Instances.CountAsync(each => ids.Contains(each.Id) && each.Version!.Key == key, ct) < ids.Count)
        {
            throw RefusalException.NotFound("instance of this workflow");
        }

        var verdicts = new List<MoveVerdict>();
        foreach (var id in ids)
        {
            verdicts.Add(await work.RunAsync(() => MoveAsync(id, latest, owner.Username, ct), ct));
        }

        return new MoveResult(verdicts.FindAll(each => each.Movable), verdicts.FindAll(each => !each.Movable));
    }

    private async Task<MoveVerdict> MoveAsync(string instanceId, Definition target, string by, CancellationToken ct)
    {
        var before = await runs.LoadAsync(instanceId, ct);
        var from = before.Definition.Number;
        if (before.Instance.EndedAt is not null || from >= target.Number)
        {
            return Verdict(before, [from < target.Number ? "It has ended." : $"It is on version {from} already."]);
        }

        var (run, state, objections) = await planner.PlanAsync(before, target, ct);
        if (objections.Count == 0)
        {
            (run.Instance.VersionId, run.State) = (target.VersionId, state);
            run.Instance.Touch();
            waits.Rewire(run, before.Process);
            await statuses.FollowAsync(run, ct);
            history.AddAt(run.Instance, elementId: null, HistoryKind.Change,
                $"Moved from version {from} to version {target.Number} of \"{run.Process.Name}\"", by);
            audit.Record(
                "access_request.moved", run.Request.Target, new { workflow = run.Process.Key, version = target.Number },
                    new { version = from });
        }

        return Verdict(before, objections);
    }

    private MoveVerdict Verdict(Run run, IReadOnlyList<string> reasons) => new(
        run.Instance.Id,
        run.Request.Id,
        run.Instance.StartedAt,
        run.Definition.Number,
        [.. run.State.Tokens.Select(token => activities.TitleOf(run.Process[token.At])).Distinct()],
        reasons);
}
