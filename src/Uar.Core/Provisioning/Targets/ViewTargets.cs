using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Provisioning.Targets;

/// <param name="Late">Removals among the pending and the blocked that should have been confirmed by now.</param>
/// <param name="Problem">Why it is not healthy.</param>
public sealed record TargetView(
    string Key, string Kind, bool Healthy, int Pending, int Blocked, int Late, string Title, bool ReadBack, string? Problem);

/// <param name="RequestId">The request that last changed what is wanted.</param>
public sealed record WaitingAssignment(string PersonId, string Username, string Name, string? RequestId, AssignmentView Assignment);

/// <summary>How each target is, and what it has not confirmed yet.</summary>
[Scoped]
public sealed class ViewTargets(
    UarDb db, Gate gate, Connectors connectors, AssignmentViews views, IServiceScopeFactory scopes, TimeProvider clock)
{
    /// <summary>How long a page waits for a target.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private static readonly SortKeys<Assignment> SortKeys = new() { ["since"] = each => each.WaitsSince };

    /// <summary>The settings' targets, and any that they no longer name while something waits for it.</summary>
    public async Task<Paged<TargetView>> RunAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Target), ct);
        var counts = await db.Assignments.CountUnconfirmed(clock.GetUtcNow()).ToListAsync(ct);
        var keys = connectors.All.Select(connector => connector.Key).Union(counts.Select(count => count.Target))
            .OrderBy(key => (key != TargetKeys.Directory, key != TargetKeys.Vpn)).ThenBy(key => key, StringComparer.Ordinal).ToList();
        var targets = new List<TargetView>();
        foreach (var (key, checkFailure) in keys.Zip(await Task.WhenAll(keys.Select(key => CheckAsync(key, ct)))))
        {
            var (connector, own) = (connectors.Find(key), counts.FindAll(count => count.Target == key));
            int Sum(AssignmentState state) => own.Where(count => count.State == state).Sum(count => count.Count);
            var problem = checkFailure ?? (connector!.IsReadBack ? null : await FailedCallAsync(key, ct));
            targets.Add(new TargetView(
                key, connector?.Kind ?? "unknown", problem is null, Sum(AssignmentState.Pending), Sum(AssignmentState.Blocked),
                own.Sum(count => count.Late), connectors.TitleOf(key), connector?.IsReadBack ?? false, problem));
        }

        return new(targets, targets.Count);
    }

    /// <summary>The longest wait comes first.</summary>
    /// <param name="show"><c>pending</c>, <c>blocked</c> or <c>late</c>. Empty for all.</param>
    public async Task<Paged<WaitingAssignment>> WaitingAsync(string? target, string? show, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Target), ct);
        var all = db.Assignments.AsNoTracking().Include(each => each.Person).Include(each => each.Entitlement).Unconfirmed();
        all = UserText.Optional(target, "target", 200) is { } key ? all.Where(each => each.Target == key) : all;
        var shown = show switch
        {
            null or "" => all,
            "pending" => all.Where(each => each.State == AssignmentState.Pending),
            "blocked" => all.Where(each => each.State == AssignmentState.Blocked),
            "late" => all.LateRemovals(clock.GetUtcNow()),
            _ => throw RefusalException.Invalid("show", "Choose pending, blocked or late."),
        };
        return (await (paging with { SortBy = "since", SortOrder = "asc" }).ApplyAsync(shown, SortKeys, ct))
            .Select(each => new WaitingAssignment(each.PersonId, each.Person.Username, each.Person.Name, each.RequestId, views.Of(each)));
    }

    /// <summary>Of a target that cannot be read, only the answers to real calls show whether it works.</summary>
    private Task<string?> FailedCallAsync(string key, CancellationToken ct) => db.Assignments.Unconfirmed()
        .Where(each => each.Target == key && each.Reason != null).OrderByDescending(each => each.WaitsSince)
        .Select(each => each.Reason).FirstOrDefaultAsync(ct);

    /// <returns>Null when the target answers in time.</returns>
    private async Task<string?> CheckAsync(string key, CancellationToken ct)
    {
        if (connectors.Find(key) is not { } connector)
        {
            return $"The settings no longer name the target '{key}'. Put it back.";
        }

        using var limit = CancellationTokenSource.CreateLinkedTokenSource(ct);
        limit.CancelAfter(Patience);
        try
        {
            await CheckAloneAsync(key, limit.Token).WaitAsync(limit.Token);
            return null;
        }
        catch (OperationCanceledException) when (!ct.IsCancellationRequested)
        {
            return $"{connector.Title} did not answer within {Patience.Seconds} seconds.";
        }
        catch (Exception error) when (error is OutageException or StepFailedException)
        {
            return (error as OutageException)?.Diagnosis ?? error.Message;
        }
    }

    /// <summary>In a scope of its own, as checks run side by side, and one that hangs outlives the request.</summary>
    private async Task CheckAloneAsync(string key, CancellationToken ct)
    {
        await using var scope = scopes.CreateAsyncScope();
        await scope.ServiceProvider.GetRequiredService<Connectors>().Find(key)!.CheckAsync(ct);
    }
}
