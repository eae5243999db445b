using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Steps;
using Uar.Core.Storage;
using Uar.Core.Tasks;

namespace Uar.Core.Instances;

public sealed record InstanceSummary(
    string Id, string RequestId, string Workflow, int Version, string Status, DateTimeOffset StartedAt, DateTimeOffset? EndedAt);

public sealed record TokenPlace(int Id, string Element, string Name);

/// <summary>A wait for a person (with its task, due at its deadline) or for a time.</summary>
public sealed record WaitPlace(int TokenId, string Element, string? TaskId, DateTimeOffset? DueAt);

public sealed record InstanceDetails(
    string Id,
    string RequestId,
    string Workflow,
    int Version,
    string Status,
    DateTimeOffset StartedAt,
    DateTimeOffset? EndedAt,
    IReadOnlyList<TokenPlace> Tokens,
    IReadOnlyList<WaitPlace> Bookmarks);

/// <summary>Where runs stand on their diagrams. It names no person, so whoever may see the workflows may see this.</summary>
[Scoped]
public sealed class ViewInstances(UarDb db, Gate gate, RunStore runs, ActivityCatalog activities)
{
    private static readonly SortKeys<Instance> SortKeys = new() { ["startedAt"] = instance => instance.StartedAt };

    public async Task<Paged<InstanceSummary>> ListAsync(string? requestId, string? workflow, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Workflow), ct);
        var instances = db.Instances.AsNoTracking().Include(instance => instance.Request)
            .Where(instance => string.IsNullOrEmpty(requestId) || instance.RequestId == requestId)
            .Where(instance => string.IsNullOrEmpty(workflow) || instance.Version!.Key == workflow);
        var page = await paging.ApplyAsync(instances, SortKeys, ct);
        var versions = await db.WorkflowVersions.Select(version => new { version.Id, version.Key, version.Number })
            .ToDictionaryAsync(version => version.Id, ct);
        return page.Select(instance => new InstanceSummary(
            instance.Id, instance.RequestId, versions[instance.VersionId].Key, versions[instance.VersionId].Number,
            instance.Request!.Status, instance.StartedAt, instance.EndedAt));
    }

    public async Task<InstanceDetails> ShowAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Workflow), ct);
        var run = await runs.LoadAsync(id, ct);
        var tokens = run.State.Tokens.Select(token => new TokenPlace(token.Id, token.At, activities.TitleOf(run.Process[token.At])));
        var forPeople = run.Tasks.Where(task => task.State == TaskState.Open)
            .Select(task => new WaitPlace(task.TokenId, task.ElementId, task.Id, task.DeadlineAt));
        var forTimes = run.Bookmarks.OrderBy(timer => timer.DueAt)
            .Select(timer => new WaitPlace(timer.TokenId, timer.ElementId, TaskId: null, timer.DueAt));
        return new InstanceDetails(
            id, run.Request.Id, run.Process.Key, run.Definition.Number, run.Request.Status, run.Instance.StartedAt, run.Instance.EndedAt,
            [.. tokens], [.. forPeople, .. forTimes]);
    }
}
