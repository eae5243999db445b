using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Reconciliation;

/// <param name="Runs">The latest few, newest first.</param>
/// <param name="Held">How many removals wait for an admin to confirm them.</param>
public sealed record ReconciliationView(IReadOnlyList<ReconciliationRun> Runs, int Held);

[Scoped]
public sealed class ViewDrift(UarDb db, Gate gate)
{
    private const int RunsShown = 10;

    private static readonly SortKeys<Drift> SortKeys = new()
    {
        ["id"] = drift => drift.Id,
        ["username"] = drift => drift.Username,
        ["group"] = drift => drift.Group,
    };

    public async Task<ReconciliationView> RunsAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Drift), ct);
        return new ReconciliationView(
            await db.ReconciliationRuns.AsNoTracking().OrderByDescending(run => run.Id).Take(RunsShown).ToListAsync(ct),
            await db.Drifts.CountAsync(drift => drift.State == DriftState.Held, ct));
    }

    /// <param name="search">A part of the username, of the group's DN, or of another entitlement's name.</param>
    public async Task<Paged<Drift>> ListAsync(string? search, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Drift), ct);
        var part = UserText.Optional(search, "search", 200)?.ToLowerInvariant() ?? "";
        var found = db.Drifts.AsNoTracking().Where(drift => drift.Username.Contains(part)
            || (drift.Target == TargetKeys.Directory ? drift.Group : drift.GroupName).Contains(part));
        return await paging.ApplyAsync(found, SortKeys, ct);
    }
}
