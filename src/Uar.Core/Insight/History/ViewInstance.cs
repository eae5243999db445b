using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Insight.History;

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

/// <summary>Where a run stands on its diagram. It names no person.</summary>
[Scoped]
public sealed class ViewInstance(UarDb db, RunAccess access, ActivityCatalog activities)
{
    public async Task<InstanceDetails> RunAsync(string id, CancellationToken ct) => Describe((await access.OpenAsync(id, ct)).Run);

    /// <summary>The id of a request's own run. Null when it has none, or the caller could not open it.</summary>
    public async Task<string?> IdOfRequestAsync(string requestId, CancellationToken ct)
    {
        var sight = await access.SightAsync(ct);
        return sight.AllRuns || await sight.Reviewable.AnyAsync(request => request.Id == requestId, ct)
            ? await db.Instances.Where(each => each.RequestId == requestId && each.GrantId == null)
                .Select(each => each.Id).SingleOrDefaultAsync(ct)
            : null;
    }

    internal InstanceDetails Describe(Run run)
    {
        var tokens = run.State.Tokens.Select(token => new TokenPlace(token.Id, token.At, activities.TitleOf(run.Process[token.At])));
        var forPeople = run.Tasks.Where(task => task.State == TaskState.Open)
            .Select(task => new WaitPlace(task.TokenId, task.ElementId, task.Id, task.DeadlineAt));
        var forTimes = run.Bookmarks.OrderBy(timer => timer.DueAt)
            .Select(timer => new WaitPlace(timer.TokenId, timer.ElementId, TaskId: null, timer.DueAt));
        return new InstanceDetails(
            run.Instance.Id, run.Request.Id, run.Process.Key, run.Definition.Number, run.Request.Status, run.Instance.StartedAt,
            run.Instance.EndedAt, [.. tokens], [.. forPeople, .. forTimes]);
    }
}
