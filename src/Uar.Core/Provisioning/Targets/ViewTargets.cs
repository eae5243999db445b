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
    string Key, string Kind, bool Healthy, int Pending, int Blocked, int Late, string Title, bool ReadBack, string? Problem)
{
    /// <summary>The kind of a target that the settings no longer name.</summary>
    public const string Unknown = "unknown";

    /// <summary>Null until it has confirmed something.</summary>
    public ConfirmationTimes? TimeToConfirm { get; init; }
}

/// <summary>How long a target's latest assignments took, from being wanted to being confirmed.</summary>
public sealed record ConfirmationTimes(int Count, double MedianSeconds, double P95Seconds);

/// <param name="RequestId">The request that last changed what is wanted.</param>
public sealed record WaitingAssignment(
    string PersonId, string Username, string Name, string? RequestId, AssignmentView Assignment, bool AsksAboutAccount);

/// <summary>Shows each target's health, and its unconfirmed assignments.</summary>
[Scoped]
public sealed class ViewTargets(
    UarDb db, Gate gate, Connectors connectors, AssignmentViews views, QuickCalls calls, TimeProvider clock)
{
    private const int LatestConfirmations = 200;

    private static readonly SortKeys<Assignment> SortKeys = new() { ["since"] = each => each.WaitsSince };

    /// <summary>The configured targets, and any that were removed from the settings but still have unconfirmed assignments.</summary>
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
                key, connector?.Kind ?? TargetView.Unknown, problem is null, Sum(AssignmentState.Pending), Sum(AssignmentState.Blocked),
                own.Sum(count => count.Late), connectors.TitleOf(key), connector?.IsReadBack ?? false, problem)
            {
                TimeToConfirm = await TimesAsync(key, ct),
            });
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
            .Select(each => new WaitingAssignment(
                each.PersonId, each.Person.Username, each.Person.Name, each.RequestId, views.Of(each),
                each is { OwnsAccount: false, Wanted: Wanted.Present }));
    }

    /// <summary>The reason of the latest unconfirmed call. For a target that cannot be read, that is the only sign of its health.</summary>
    private Task<string?> FailedCallAsync(string key, CancellationToken ct) => db.Assignments.Unconfirmed()
        .Where(each => each.Target == key && each.Reason != null).OrderByDescending(each => each.WaitsSince)
        .Select(each => each.Reason).FirstOrDefaultAsync(ct);

    /// <returns>Null when the target answers in time.</returns>
    private async Task<string?> CheckAsync(string key, CancellationToken ct) => (await calls.AskAsync(
        key,
        async (connector, limit) =>
        {
            await connector.CheckAsync(limit);
            return true;
        },
        ct)).Problem;

    private async Task<ConfirmationTimes?> TimesAsync(string key, CancellationToken ct)
    {
        var latest = await db.Assignments.Where(each => each.Target == key && each.ConfirmedAt != null)
            .OrderByDescending(each => each.ConfirmedAt).Take(LatestConfirmations)
            .Select(each => new { each.WaitsSince, each.ConfirmedAt }).ToListAsync(ct);

        // A time of zero means that the target was never called, as for imported access, so leave it out.
        List<double> seconds = [.. latest.Select(each => (each.ConfirmedAt!.Value - each.WaitsSince).TotalSeconds).Where(time => time > 0)
            .Order()];
        double Rank(double share) => Math.Round(seconds[(int)Math.Ceiling(seconds.Count * share) - 1], 3);
        return seconds.Count == 0 ? null : new ConfirmationTimes(seconds.Count, Rank(0.5), Rank(0.95));
    }
}
